<launch>
  <!-- Shoes report strides and walking bouts, which are kept and watched for lasting change. -->
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <!-- This must come before the ports get their defaults. -->
  <let name="names_a_device" value="true" unless="$(var no_device:$(var left_port unset) false)"/>
  <let name="names_a_device" value="true" unless="$(var no_device:$(var right_port unset) false)"/>
  <let name="left_port" value="$(var left_port browser)" if="$(var all_browsers)"/>
  <let name="right_port" value="$(var right_port browser)" if="$(var all_browsers)"/>
  <arg name="left_port" default="/dev/ttyUSB0" description="The sensor on the left shoe: a serial device, PROTOCOL:DEVICE, a Bluetooth address or browser; sim emulates any source"/>
  <arg name="right_port" default="/dev/ttyUSB1" description="The same on the right; none for one sensor of any source"/>
  <arg name="baud" default="115200" description="Their baud rate"/>
  <arg name="person" default="" description="Whose history this is, where a store holds several"/>
  <arg name="store" default="" description="Gait history; empty for the usual one, or in a simulation for memory"/>
  <include file="$(find-pkg-share kinaware)/launch/legs.xml">
    <arg name="worn_on" value="_foot"/>
  </include>

  <!-- What is simulated is not kept. -->
  <let name="store=$(var store)" value="true"/>
  <let name="store" value="memory" if="$(and $(var simulated) $(var store= false))"/>
  <node pkg="kinaware" exec="gait_node" name="gait" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="person" value="$(var person)" type="str"/>
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/page.xml">
    <arg name="views" value="gait"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
