<launch>
  <!-- A floor's force and centre of pressure, to record or to use in other nodes. -->
  <arg name="port" default="/dev/ttyACM0" description="Serial device of the load cells; sim emulates any source"/>
  <arg name="baud" default="460800" description="Its baud rate"/>
  <arg name="layout" default="" description="YAML file of tiles and cells"/>
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <arg name="source" default="$(var usual_source)" description="Where the force comes from; cwiid and evdev are a Balance Board">
    <choice value="sim"/>
    <choice value="replay"/>
    <choice value="load_cells"/>
    <choice value="cwiid"/>
    <choice value="evdev"/>
    <choice value="none"/>
  </arg>

  <let name="port" value="sim" if="$(eval &quot;'$(var source)' == 'sim'&quot;)"/>
  <node pkg="kinaware" exec="floor_sensor_node" name="floor_sensor" namespace="$(var namespace)" output="screen"
        unless="$(eval &quot;'$(var source)' in ['replay', 'none']&quot;)">
    <param name="device" type="str"
           value="$(eval &quot;'balance_board' if '$(var source)' in ['cwiid', 'evdev'] else 'load_cells'&quot;)"/>
    <param name="backend" value="$(eval &quot;'evdev' if '$(var source)' == 'evdev' else 'cwiid'&quot;)" type="str"/>
    <param name="port" value="$(var port)" type="str"/>
    <param name="baud" value="$(var baud)" type="int"/>
    <param name="layout" value="$(var layout)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="replay_topic" value="floor/force"/>
  <let name="replay_sensor" value="force"/>
  <let name="replay_subscribers" value="1"/>
  <include file="$(find-pkg-share kinaware)/launch/player.xml"
           if="$(eval &quot;'$(var source)' == 'replay'&quot;)"/>

  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
