<launch>
  <!-- The including file sets views and simulated. -->
  <!-- Phones need the server even if nobody wants the page. It then shows only their QR codes. -->
  <let name="browser_places=$(var browser_places)" value="true"/>
  <let name="views" value="" unless="$(var page)"/>
  <node pkg="kinaware" exec="page_node" name="page" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(or $(var page) $(not $(var browser_places= false)))">
    <remap from="left_foot/imu/data_raw" to="$(var left_foot_topics left_foot)/imu/data_raw"/>
    <remap from="right_foot/imu/data_raw" to="$(var right_foot_topics right_foot)/imu/data_raw"/>
    <remap from="left_foot/imu/battery" to="$(var left_foot_topics left_foot)/imu/battery"/>
    <remap from="right_foot/imu/battery" to="$(var right_foot_topics right_foot)/imu/battery"/>
    <param name="views" value="$(var views)" type="str"/>
    <param name="host" value="$(var page_host)" type="str"/>
    <param name="port" value="$(var page_port)" type="int"/>
    <param name="certificate" value="$(var page_certificate)" type="str"/>
    <param name="key" value="$(var page_key)" type="str"/>
    <param name="browser_places" value="$(var browser_places)" type="str"/>
    <param name="simulated" value="$(var simulated)" type="bool"/>
    <param name="watches_falls" value="$(var watches_falls true)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
