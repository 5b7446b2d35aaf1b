<launch>
  <!-- One leg's serial IMU. The including file sets leg, leg_port and worn_on. -->
  <let name="protocol" value="$(var usual_protocol)"/>
  <let name="protocol" value="witmotion" if="$(var source=sim false)"/>
  <let name="leg_port" value="sim" if="$(var source=sim false)"/>
  <node pkg="kinaware" exec="serial_imu_node" name="$(var leg)_imu" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        unless="$(var $(var leg)_port=none false)">
    <remap from="imu/data_raw" to="$(var leg)/imu/data_raw"/>
    <remap from="imu/data" to="$(var leg)/imu/data"/>
    <remap from="imu/mag" to="$(var leg)/imu/mag"/>
    <remap from="imu/battery" to="$(var leg)/imu/battery"/>
    <param name="protocol" value="$(var protocol)" type="str"/>
    <param name="port" value="$(var leg_port)" type="str"/>
    <param name="baud" value="$(var baud)" type="int"/>
    <param name="frame_id" value="$(var leg)_imu_link" type="str"/>
    <param name="sim_wearer" value="$(var leg)$(var worn_on)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
