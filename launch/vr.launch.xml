<launch>
  <!-- Walking moves a camera: on the page, and over UDP in a VR program. -->
  <arg name="left_port" default="/dev/ttyUSB0" description="Serial device on the left thigh; sim emulates any source"/>
  <arg name="right_port" default="/dev/ttyUSB1" description="The same on the right; none for one sensor of any source"/>
  <arg name="baud" default="115200" description="Their baud rate"/>
  <arg name="model" default="" description="Speed model; empty for the built-in one"/>
  <arg name="in_place_gain" default="1.0" description="Scales the speed of walking in place"/>
  <arg name="heading" default="none" description="What steers: none, headset, imu or stick"/>
  <include file="$(find-pkg-share kinaware)/launch/bridge_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/page_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <arg name="source" default="$(var usual_source)" description="Where the legs' motion comes from">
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
    <let name="leg" value="left"/>
    <let name="leg_port" value="$(var left_port)"/>
    <include file="$(find-pkg-share kinaware)/launch/leg.xml"/>
    <let name="leg" value="right"/>
    <let name="leg_port" value="$(var right_port)"/>
    <include file="$(find-pkg-share kinaware)/launch/leg.xml"/>
  </group>

  <node pkg="kinaware" exec="wiimote_node" name="wiimote" namespace="$(var namespace)" output="screen"
        if="$(eval &quot;'$(var source)' in ['cwiid', 'evdev']&quot;)">
    <param name="backend" value="$(var source)" type="str"/>
    <param name="names" value="$(eval &quot;'left' if '$(var right_port)' == 'none' else 'left,right'&quot;)" type="str"/>
    <param name="sim" value="$(eval &quot;'$(var left_port)' == 'sim'&quot;)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="replay_topic" value="imu/data_raw"/>
  <let name="replay_sensor" value="legs"/>
  <let name="replay_subscribers" value="$(eval &quot;2 if $(var records) else 1&quot;)"/>
  <include file="$(find-pkg-share kinaware)/launch/player.xml"
           if="$(eval &quot;'$(var source)' == 'replay'&quot;)"/>

  <node pkg="kinaware" exec="speed_node" name="speed" namespace="$(var namespace)" output="screen">
    <param name="model" value="$(var model)" type="str"/>
    <param name="in_place_gain" value="$(var in_place_gain)" type="float"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="camera_node" name="camera" namespace="$(var namespace)" output="screen">
    <param name="heading" value="$(var heading)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/bridge.xml"/>
  <let name="views" value="vr"/>
  <let name="simulated" value="$(eval &quot;'$(var source)' == 'sim' or '$(var left_port)' == 'sim'&quot;)"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
