<launch>
  <arg name="model" default="" description="Gesture model; empty for the one taught from the page, or else the demo's, or for a browser the starter model"/>
  <arg name="bindings" default="" description="YAML bindings from gesture to behaviour"/>
  <arg name="attention" default="false" description="Count gestures only after a call on attention"/>
  <arg name="robot_port" default="sim" description="Serial device of the Create, sim, or none for another base"/>
  <arg name="robot_model" default="create2" description="create1 or create2"/>
  <arg name="stamped_cmd_vel" default="false" description="cmd_vel is TwistStamped, not Twist"/>
  <arg name="navigation" default="direct" description="Drive straight lines, or send goals to Nav2">
    <choice value="direct"/>
    <choice value="nav2"/>
  </arg>
  <arg name="remember_e_stop" default="true" description="An engaged e-stop is still engaged after a restart"/>
  <arg name="call_model" default="" description="Listen on the microphone for this taught sound"/>
  <let name="robot_port=$(var robot_port)" value="true"/>
  <let name="call_model=$(var call_model)" value="true"/>
</launch>
