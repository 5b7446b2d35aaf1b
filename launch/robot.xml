<launch>
  <!-- From the hand to the wheels. The including file sets simulated. -->
  <node pkg="kinaware" exec="call_node" name="call" namespace="$(var namespace)" output="screen"
        if="$(eval &quot;r'''$(var call_model) ''' != ' '&quot;)">
    <param name="model" value="$(var call_model)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="gesture_node" name="gesture" namespace="$(var namespace)" output="screen">
    <param name="model" value="$(var model)" type="str"/>
    <param name="taught_model" value="$(eval &quot;'memory' if $(var simulated) else ''&quot;)" type="str"/>
    <param name="attention" value="$(var attention)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="companion_node" name="companion" namespace="$(var namespace)" output="screen">
    <param name="bindings" value="$(var bindings)" type="str"/>
    <param name="remember_e_stop" value="$(eval &quot;'$(var robot_port)' != 'sim'&quot;)" type="bool"/>
    <param name="stamped_cmd_vel" value="$(var stamped_cmd_vel)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="create_node" name="create" namespace="$(var namespace)" output="screen"
        unless="$(eval &quot;'$(var robot_port)' == 'none'&quot;)">
    <param name="port" value="$(var robot_port)" type="str"/>
    <param name="model" value="$(var robot_model)" type="str"/>
    <param name="stamped_cmd_vel" value="$(var stamped_cmd_vel)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
