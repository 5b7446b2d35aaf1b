<launch>
  <!-- One leg's serial IMU. The including file sets leg and leg_port. -->
  <node pkg="kinaware" exec="serial_imu_node" name="$(var leg)_imu" namespace="$(var namespace)" output="screen"
        unless="$(eval &quot;'$(var leg_port)' == 'none'&quot;)">
    <remap from="imu/data_raw" to="$(var leg)/imu/data_raw"/>
    <remap from="imu/data" to="$(var leg)/imu/data"/>
    <remap from="imu/mag" to="$(var leg)/imu/mag"/>
    <param name="protocol" value="$(eval &quot;'witmotion' if '$(var source)' == 'sim' else '$(var source)'&quot;)" type="str"/>
    <param name="port" value="$(eval &quot;'sim' if '$(var source)' == 'sim' else '$(var leg_port)'&quot;)" type="str"/>
    <param name="baud" value="$(var baud)" type="int"/>
    <param name="frame_id" value="$(var leg)_imu_link" type="str"/>
    <param name="sim_wearer" value="$(var leg)$(var worn_on)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
