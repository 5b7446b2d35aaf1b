<launch>
  <!-- From the hand to the wheels. The including file sets simulated_hand. -->

  <!-- Any real base obeys cmd_vel, so a simulated hand gets there only if source:=sim is spelt out. -->
  <let name="kept_apart" value="$(and $(var simulated_hand) $(not $(var given_source=sim false)))"/>
  <let name="usual_cmd_vel_topic" value="cmd_vel"/>
  <let name="usual_cmd_vel_topic" value="sim/cmd_vel" if="$(var kept_apart)"/>
  <arg name="cmd_vel_topic" default="$(var usual_cmd_vel_topic)" description="Where the companion sends velocities: cmd_vel, unless the hand is simulated without source:=sim"/>
  <let name="cmd_vel_topic=$(var cmd_vel_topic)" value="true"/>
  <let name="goal_topic" value="goal_pose"/>
  <let name="goal_topic" value="sim/goal_pose" if="$(var cmd_vel_topic=sim/cmd_vel false)"/>
  <let name="has_no_drivers" value="$(or $(var source=none false) $(var source=replay false))"/>
  <log message="No hand is simulated, since source is $(var source); add source:=auto for that."
       if="$(and $(var simulated_hand) $(var has_no_drivers))"/>
  <log message="The hand is simulated, so it cannot drive the real robot unless you add cmd_vel_topic:=cmd_vel."
       if="$(and $(var cmd_vel_topic=sim/cmd_vel false) $(not $(or $(var robot_port=sim false) $(var has_no_drivers))))"/>

  <node pkg="kinaware" exec="call_node" name="call" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        unless="$(var call_model= false)">
    <param name="model" value="$(var call_model)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="taught_model" value=""/>
  <let name="taught_model" value="memory" if="$(var simulated_hand)"/>
  <node pkg="kinaware" exec="gesture_node" name="gesture" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="model" value="$(var model)" type="str"/>
    <param name="taught_model" value="$(var taught_model)" type="str"/>
    <param name="phone" value="$(var browser:hand)" type="bool"/>
    <param name="attention" value="$(var attention)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="companion_node" name="companion" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <remap from="cmd_vel" to="$(var cmd_vel_topic)"/>
    <remap from="goal_pose" to="$(var goal_topic)"/>
    <remap from="/tf" to="tf"/>
    <remap from="/tf_static" to="tf_static"/>
    <param name="bindings" value="$(var bindings)" type="str"/>
    <param name="navigation" value="$(var navigation)" type="str"/>
    <param name="remember_e_stop" value="$(var remember_e_stop)" type="bool"/>
    <param name="stamped_cmd_vel" value="$(var stamped_cmd_vel)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="create_node" name="create" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        unless="$(var robot_port=none false)">
    <remap from="/tf" to="tf"/>
    <param name="port" value="$(var robot_port)" type="str"/>
    <param name="model" value="$(var robot_model)" type="str"/>
    <param name="remember_e_stop" value="$(var remember_e_stop)" type="bool"/>
    <param name="stamped_cmd_vel" value="$(var stamped_cmd_vel)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="markers_node" name="markers" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="describe_robot" value="$(not $(var robot_port=none false))" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
