<launch>
  <!-- Included last, so that it is the last to stop. It is not started again, since its bag exists by then. -->
  <node pkg="kinaware" exec="recorder_node" name="recorder" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)"
        if="$(var records)">
    <param name="bag" value="$(var record)" type="str"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
