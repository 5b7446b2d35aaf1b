<launch>
  <!-- Shoes report strides and walking bouts, which are kept and watched for lasting change. -->
  <arg name="left_port" default="/dev/ttyUSB0" description="Serial device on the left shoe; sim emulates any source"/>
  <arg name="right_port" default="/dev/ttyUSB1" description="The same on the right; none for one sensor of any source"/>
  <arg name="baud" default="115200" description="Their baud rate"/>
  <arg name="person" default="" description="Whose history this is, where a store holds several"/>
  <arg name="store" default="" description="Gait history; empty for the usual one, or in a simulation for memory"/>
  <include file="$(find-pkg-share kinaware)/launch/page_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <let name="worn_on" value="_foot"/>
  <include file="$(find-pkg-share kinaware)/launch/legs.xml"/>

  <let name="store" value="memory" if="$(eval &quot;$(var simulated) and r'''$(var store) ''' == ' '&quot;)"/>
  <node pkg="kinaware" exec="gait_node" name="gait" namespace="$(var namespace)" output="screen">
    <param name="person" value="$(var person)" type="str"/>
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="views" value="gait"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
