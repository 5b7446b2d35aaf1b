<launch>
  <!-- A Bluetooth thermometer and a blood-pressure cuff. The node runs only if one is named. -->
  <arg name="thermometer" default="none" description="Bluetooth address of a thermometer, or none"/>
  <arg name="cuff" default="none" description="Bluetooth address of a blood-pressure cuff, or none"/>
  <arg name="cuff_user" default="-1" description="On a shared cuff, the person's number; -1 takes everyone's"/>
  <let name="thermometer=$(var thermometer)" value="true"/>
  <let name="cuff=$(var cuff)" value="true"/>
  <node pkg="kinaware" exec="vitals_node" name="vitals" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        unless="$(and $(var thermometer=none false) $(var cuff=none false))">
    <param name="thermometer" value="$(var thermometer)" type="str"/>
    <param name="cuff" value="$(var cuff)" type="str"/>
    <param name="cuff_user" value="$(var cuff_user)" type="int"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <!-- Keeps vital signs for the page's history. The including file sets store. -->
  <node pkg="kinaware" exec="vitals_store_node" name="vitals_store" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
