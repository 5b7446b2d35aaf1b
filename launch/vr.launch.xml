<launch>
  <!-- Walking moves a camera: on the page, and over UDP in a VR program. -->
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <!-- This must come before the ports get their defaults. -->
  <let name="names_a_device" value="true" unless="$(var no_device:$(var left_port unset) false)"/>
  <let name="names_a_device" value="true" unless="$(var no_device:$(var right_port unset) false)"/>
  <let name="left_port" value="$(var left_port browser)" if="$(var all_browsers)"/>
  <let name="right_port" value="$(var right_port browser)" if="$(var all_browsers)"/>
  <arg name="left_port" default="/dev/ttyUSB0" description="The sensor on the left thigh: a serial device, PROTOCOL:DEVICE, a Bluetooth address or browser; sim emulates any source"/>
  <arg name="right_port" default="/dev/ttyUSB1" description="The same on the right; none for one sensor of any source"/>
  <arg name="baud" default="115200" description="Their baud rate"/>
  <arg name="model" default="" description="Speed model; empty for the built-in one"/>
  <arg name="in_place_gain" default="1.0" description="Scales the speed of walking in place"/>
  <arg name="heading" default="none" description="What steers: none, headset, imu or stick"/>
  <include file="$(find-pkg-share kinaware)/launch/bridge_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/legs.xml">
    <arg name="worn_on" value=""/>
  </include>

  <node pkg="kinaware" exec="speed_node" name="speed" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="model" value="$(var model)" type="str"/>
    <param name="in_place_gain" value="$(var in_place_gain)" type="float"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="camera_node" name="camera" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="heading" value="$(var heading)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/bridge.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml">
    <arg name="views" value="vr"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
