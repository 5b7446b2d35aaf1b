<launch>
  <!-- Hand gestures command a mobile robot. -->
  <arg name="port" default="/dev/ttyACM0" description="Serial device of the IMU; sim emulates any source"/>
  <arg name="baud" default="115200" description="Its baud rate"/>
  <include file="$(find-pkg-share kinaware)/launch/robot_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/page_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <!-- A simulated hand drives a real robot only if source:=sim is spelt out. -->
  <let name="usual_source" value="none" if="$(eval &quot;'$(var usual_source)' == 'sim' and '$(var robot_port)' != 'sim'&quot;)"/>
  <arg name="source" default="$(var usual_source)" description="Where the hand's motion comes from">
    <choice value="sim"/>
    <choice value="replay"/>
    <choice value="nimu"/>
    <choice value="witmotion"/>
    <choice value="arduino"/>
    <choice value="cwiid"/>
    <choice value="evdev"/>
    <choice value="none"/>
  </arg>

  <group if="$(eval &quot;'$(var source)' in ['sim', 'nimu', 'witmotion', 'arduino']&quot;)">
    <let name="protocol" value="$(var source)"/>
    <let name="protocol" value="nimu" if="$(eval &quot;'$(var source)' == 'sim'&quot;)"/>
    <let name="port" value="sim" if="$(eval &quot;'$(var source)' == 'sim'&quot;)"/>
    <node pkg="kinaware" exec="serial_imu_node" name="serial_imu" namespace="$(var namespace)" output="screen">
      <param name="protocol" value="$(var protocol)" type="str"/>
      <param name="port" value="$(var port)" type="str"/>
      <param name="baud" value="$(var baud)" type="int"/>
      <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
      <param from="$(var params_file)"/>
    </node>
  </group>

  <node pkg="kinaware" exec="wiimote_node" name="wiimote" namespace="$(var namespace)" output="screen"
        if="$(eval &quot;'$(var source)' in ['cwiid', 'evdev']&quot;)">
    <param name="backend" value="$(var source)" type="str"/>
    <param name="sim" value="$(eval &quot;'$(var port)' == 'sim'&quot;)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="replay_topic" value="imu/data_raw"/>
  <let name="replay_sensor" value="imu"/>
  <let name="replay_subscribers" value="$(eval &quot;(3 if $(var records) else 2) if '$(var page)' in ['true', 'True', '1'] else (2 if $(var records) else 1)&quot;)"/>
  <include file="$(find-pkg-share kinaware)/launch/player.xml"
           if="$(eval &quot;'$(var source)' == 'replay'&quot;)"/>

  <let name="simulated" value="$(eval &quot;'$(var source)' == 'sim' or '$(var port)' == 'sim'&quot;)"/>
  <include file="$(find-pkg-share kinaware)/launch/robot.xml"/>
  <let name="views" value="companion"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
