<launch>
  <!-- A floor's movements are recognised, stored, shown, and sent to a game. -->
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <!-- This must come before the ports get their defaults. -->
  <let name="names_a_device" value="true" unless="$(var no_device:$(var port unset) false)"/>
  <arg name="port" default="/dev/ttyACM0" description="Serial device of the load cells; sim emulates any source"/>
  <arg name="baud" default="460800" description="Its baud rate"/>
  <arg name="layout" default="" description="YAML file of tiles and cells"/>
  <arg name="model" default="" description="Floor model; empty for the built-in one"/>
  <arg name="weight_n" default="0.0" description="The person's weight; 0 weighs whoever stands still"/>
  <arg name="store" default="" description="Movement store; empty for the usual one, or in a simulation for memory"/>
  <include file="$(find-pkg-share kinaware)/launch/bridge_arguments.xml"/>

  <let name="usual_source" value="load_cells" if="$(var names_a_device)"/>
  <let name="usual_source" value="replay" unless="$(var recording= false)"/>
  <arg name="source" default="$(var usual_source)" description="Where the force comes from; cwiid and evdev are a Balance Board">
    <choice value="sim"/>
    <choice value="replay"/>
    <choice value="load_cells"/>
    <choice value="cwiid"/>
    <choice value="evdev"/>
    <choice value="none"/>
  </arg>
  <include file="$(find-pkg-share kinaware)/launch/source.xml"/>

  <let name="port" value="sim" if="$(var source=sim false)"/>
  <let name="port=$(var port)" value="true"/>
  <let name="simulated" value="$(var port=sim false)"/>
  <node pkg="kinaware" exec="floor_sensor_node" name="floor_sensor" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(or $(var source=sim false) $(var source=load_cells false))">
    <param name="device" value="load_cells" type="str"/>
    <param name="port" value="$(var port)" type="str"/>
    <param name="baud" value="$(var baud)" type="int"/>
    <param name="layout" value="$(var layout)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="board_port" value=""/>
  <let name="board_port" value="sim" if="$(var simulated)"/>
  <node pkg="kinaware" exec="floor_sensor_node" name="floor_sensor" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(var wii_source)">
    <param name="device" value="balance_board" type="str"/>
    <param name="backend" value="$(var source)" type="str"/>
    <param name="port" value="$(var board_port)" type="str"/>
    <param name="layout" value="$(var layout)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/player.xml" if="$(var source=replay false)">
    <arg name="replay_topic" value="floor/force"/>
    <arg name="replay_sensor" value="force"/>
  </include>

  <node pkg="kinaware" exec="floor_node" name="floor" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="model" value="$(var model)" type="str"/>
    <param name="weight_n" value="$(var weight_n)" type="float"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="person_node" name="person" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="markers_node" name="markers" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="describe_robot" value="false" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <!-- What is simulated is not kept. -->
  <let name="store=$(var store)" value="true"/>
  <let name="store" value="memory" if="$(and $(var simulated) $(var store= false))"/>
  <node pkg="kinaware" exec="repository_node" name="repository" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/bridge.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml">
    <arg name="views" value="floor"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
