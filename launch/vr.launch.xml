<launch>
  <!-- Walking moves a camera: on the page, and over UDP in a VR program. -->
  <arg name="left_port" default="/dev/ttyUSB0" description="Serial device on the left thigh; sim emulates any source"/>
  <arg name="right_port" default="/dev/ttyUSB1" description="The same on the right; none for one sensor of any source"/>
  <arg name="baud" default="115200" description="Their baud rate"/>
  <arg name="model" default="" description="Speed model; empty for the built-in one"/>
  <arg name="in_place_gain" default="1.0" description="Scales the speed of walking in place"/>
  <arg name="heading" default="none" description="What steers: none, headset, imu or stick"/>
  <arg name="udp_host" default="127.0.0.1" description="Where the VR program runs"/>
  <arg name="udp_port" default="0" description="Its port; 0 is 5005 for json and 9000 for vrchat"/>
  <arg name="udp_protocol" default="json" description="json or vrchat"/>
  <arg name="page" default="true" description="Serve the web page"/>
  <arg name="page_port" default="8080" description="Its port on this machine; 0 takes any"/>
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

  <node pkg="kinaware" exec="udp_bridge_node" name="udp_bridge" namespace="$(var namespace)" output="screen">
    <param name="host" value="$(var udp_host)" type="str"/>
    <param name="port" value="$(var udp_port)" type="int"/>
    <param name="protocol" value="$(var udp_protocol)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="page_node" name="page" namespace="$(var namespace)" output="screen" if="$(var page)">
    <param name="views" value="vr" type="str"/>
    <param name="port" value="$(var page_port)" type="int"/>
    <param name="simulated" value="$(eval &quot;'$(var source)' == 'sim' or '$(var left_port)' == 'sim'&quot;)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
