<launch>
  <node pkg="kinaware" exec="udp_bridge_node" name="udp_bridge" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="host" value="$(var udp_host)" type="str"/>
    <param name="port" value="$(var udp_port)" type="int"/>
    <param name="protocol" value="$(var udp_protocol)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
