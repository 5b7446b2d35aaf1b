<launch>
  <!-- A floor's movements are recognised, stored, shown, and sent to a game. -->
  <arg name="port" default="/dev/ttyACM0" description="Serial device of the load cells; sim emulates any source"/>
  <arg name="baud" default="460800" description="Its baud rate"/>
  <arg name="layout" default="" description="YAML file of tiles and cells"/>
  <arg name="model" default="" description="Floor model; empty for the built-in one"/>
  <arg name="weight_n" default="0.0" description="The person's weight; 0 weighs whoever stands still"/>
  <arg name="store" default="" description="Movement store; empty for the usual one, or in a simulation for memory"/>
  <include file="$(find-pkg-share kinaware)/launch/bridge_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/page_arguments.xml"/>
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
  <let name="replay_subscribers" value="$(eval &quot;(3 if $(var records) else 2) if '$(var page)' in ['true', 'True', '1'] else (2 if $(var records) else 1)&quot;)"/>
  <include file="$(find-pkg-share kinaware)/launch/player.xml"
           if="$(eval &quot;'$(var source)' == 'replay'&quot;)"/>

  <node pkg="kinaware" exec="floor_node" name="floor" namespace="$(var namespace)" output="screen">
    <param name="model" value="$(var model)" type="str"/>
    <param name="weight_n" value="$(var weight_n)" type="float"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="simulated" value="$(eval &quot;'$(var port)' == 'sim'&quot;)"/>
  <let name="store" value="memory" if="$(eval &quot;$(var simulated) and r'''$(var store) ''' == ' '&quot;)"/>
  <node pkg="kinaware" exec="repository_node" name="repository" namespace="$(var namespace)" output="screen">
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/bridge.xml"/>
  <let name="views" value="floor"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
