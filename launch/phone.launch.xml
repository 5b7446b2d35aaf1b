<launch>
  <!-- Phones report how they travel and what the road is like, onto a shared map. -->
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <arg name="gateway_host" default="127.0.0.1" description="Where to listen; 0.0.0.0 lets phones in, with the token that is printed"/>
  <arg name="gateway_port" default="8000" description="Its port; 0 takes any"/>
  <arg name="token" default="" description="Use this token, and not a new one each time"/>
  <arg name="phyphox" default="" description="Phones to poll, as bike=192.168.1.5:8080, separated by commas"/>
  <arg name="model" default="" description="Mode model; empty for the built-in one"/>
  <arg name="store" default="" description="Road map; empty for the usual one, or in a simulation for memory"/>
  <arg name="keep_tracks" default="false" description="Also store where each phone drove"/>

  <!-- Simulated potholes must not get onto the map of someone who expects real phones. -->
  <let name="gateway_host=$(var gateway_host)" value="true"/>
  <let name="phyphox=$(var phyphox)" value="true"/>
  <let name="usual_source" value="gateway" unless="$(and $(var gateway_host=127.0.0.1 false) $(var phyphox= false))"/>
  <let name="usual_source" value="replay" unless="$(var recording= false)"/>
  <arg name="source" default="$(var usual_source)" description="Where the phones' data comes from">
    <choice value="sim"/>
    <choice value="replay"/>
    <choice value="gateway"/>
    <choice value="none"/>
  </arg>
  <include file="$(find-pkg-share kinaware)/launch/source.xml"/>
  <let name="simulated" value="$(var source=sim false)"/>

  <node pkg="kinaware" exec="phone_gateway_node" name="phone_gateway" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(or $(var simulated) $(var source=gateway false))">
    <param name="host" value="$(var gateway_host)" type="str"/>
    <param name="port" value="$(var gateway_port)" type="int"/>
    <param name="token" value="$(var token)" type="str"/>
    <param name="phyphox" value="$(var phyphox)" type="str"/>
    <param name="sim" value="$(var simulated)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/player.xml" if="$(var source=replay false)">
    <arg name="replay_topic" value="phones/replay/imu/data_raw"/>
    <arg name="replay_sensor" value="imu"/>
  </include>

  <node pkg="kinaware" exec="travel_node" name="travel" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="model" value="$(var model)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <!-- What is simulated is not kept. -->
  <let name="store=$(var store)" value="true"/>
  <let name="store" value="memory" if="$(and $(var simulated) $(var store= false))"/>
  <node pkg="kinaware" exec="road_map_node" name="road_map" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="store" value="$(var store)" type="str"/>
    <param name="keep_tracks" value="$(var keep_tracks)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/page.xml">
    <arg name="views" value="phone"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
