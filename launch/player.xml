<launch>
  <!-- For source:=replay. The including file sets replay_topic and replay_sensor. -->
  <!-- The replay waits for the recogniser, and for the recorder if there is one. -->
  <let name="subscribers" value="1"/>
  <let name="subscribers" value="2" if="$(var records)"/>
  <node pkg="kinaware" exec="player_node" name="player" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)">
    <param name="recording" value="$(var recording)" type="str"/>
    <param name="select" value="$(var select)" type="str"/>
    <param name="topic" value="$(var replay_topic)" type="str"/>
    <param name="sensor" value="$(var replay_sensor)" type="str"/>
    <param name="speed" value="$(var speed)" type="float"/>
    <param name="loop" value="$(var loop)" type="bool"/>
    <param name="clock" value="$(var use_sim_time)" type="bool"/>
    <param name="subscribers" value="$(var subscribers)" type="int"/>
    <param name="wait_s" value="30.0" type="float"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
