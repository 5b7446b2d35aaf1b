<launch>
  <!-- An IMU on each leg, from any source. The including file sets the ports, baud and worn_on. -->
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
  <let name="simulated" value="$(eval &quot;'$(var source)' == 'sim' or '$(var left_port)' == 'sim'&quot;)"/>
</launch>
