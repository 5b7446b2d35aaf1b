<launch>
  <!-- One of the home's serial IMUs. The including file sets wearer, wearer_port and imu_topics. -->
  <let name="wearer_port" value="sim" if="$(var simulated)"/>
  <let name="$(var wearer)_imu=$(var wearer_port)" value="true"/>
  <let name="protocol" value="$(var usual_protocol)"/>
  <let name="columns" value="ax,ay,az"/>
  <let name="rate_hz" value="0.0"/>
  <let name="protocol" value="arduino" if="$(var simulated)"/>
  <let name="columns" value="t,ax,ay,az,gx,gy,gz" if="$(var simulated)"/>
  <let name="rate_hz" value="50.0" if="$(var simulated)"/>
  <node pkg="kinaware" exec="serial_imu_node" name="$(var wearer)_imu" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        unless="$(or $(var $(var wearer)_imu=none false) $(var browser:$(var wearer)))">
    <remap from="imu/data_raw" to="$(var imu_topics)/data_raw"/>
    <remap from="imu/data" to="$(var imu_topics)/data"/>
    <remap from="imu/mag" to="$(var imu_topics)/mag"/>
    <remap from="imu/battery" to="$(var imu_topics)/battery"/>
    <param name="protocol" value="$(var protocol)" type="str"/>
    <param name="columns" value="$(var columns)" type="str"/>
    <param name="port" value="$(var wearer_port)" type="str"/>
    <param name="baud" value="$(var baud)" type="int"/>
    <param name="rate_hz" value="$(var rate_hz)" type="float"/>
    <param name="frame_id" value="$(var wearer)_imu_link" type="str"/>
    <param name="sim_wearer" value="$(var wearer)" type="str"/>
    <param name="sim_day" value="true" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
