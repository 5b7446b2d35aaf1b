<launch>
  <!-- The including file sets views and simulated. -->
  <node pkg="kinaware" exec="page_node" name="page" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(var page)">
    <param name="views" value="$(var views)" type="str"/>
    <param name="host" value="$(var page_host)" type="str"/>
    <param name="port" value="$(var page_port)" type="int"/>
    <param name="simulated" value="$(var simulated)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
