<launch>
  <!-- Included last, so that it is the last to stop. -->
  <node pkg="kinaware" exec="recorder_node" name="recorder" namespace="$(var namespace)" output="screen" if="$(var records)">
    <param name="bag" value="$(var record)" type="str"/>
    <param from="$(var params_file)"/>
  </node>
</launch>
