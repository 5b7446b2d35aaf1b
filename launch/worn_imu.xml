<launch>
  <!-- One of the home's serial IMUs. The including file sets wearer, wearer_port and imu_topics. -->
  <let name="wearer_port" value="sim" if="$(var simulated)"/>
  <node pkg="kinaware" exec="serial_imu_node" name="$(var wearer)_imu" namespace="$(var namespace)" output="screen"
        unless="$(eval &quot;'$(var wearer_port)' == 'none'&quot;)">
    <remap from="imu/data_raw" to="$(var imu_topics)/data_raw"/>
    <remap from="imu/data" to="$(var imu_topics)/data"/>
    <remap from="imu/mag" to="$(var imu_topics)/mag"/>
    <param name="protocol" value="$(eval &quot;'arduino' if $(var simulated) else '$(var source)'&quot;)" type="str"/>
    <param name="columns" value="$(eval &quot;'t,ax,ay,az,gx,gy,gz' if $(var simulated) else 'ax,ay,az'&quot;)" type="str"/>
    <param name="port" value="$(var wearer_port)" type="str"/>
    <param name="baud" value="$(var baud)" type="int"/>
    <param name="rate_hz" value="$(eval &quot;50.0 if $(var simulated) else 0.0&quot;)" type="float"/>
    <param name="frame_id" value="$(var wearer)_imu_link" type="str"/>
    <param name="sim_wearer" value="$(var wearer)" type="str"/>
    <param name="sim_day" value="true" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
