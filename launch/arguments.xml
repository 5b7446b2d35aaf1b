<launch>
  <!-- The arguments that every system takes besides its own `source`. -->
  <arg name="recording" default="" description="What source:=replay plays: a bag or any recording"/>
  <arg name="select" default="" description="Which topic of that bag, if it has several"/>
  <arg name="speed" default="1.0" description="Replay at this many times real time"/>
  <arg name="loop" default="false" description="Replay for ever"/>
  <arg name="record" default="" description="Record every topic to this new bag"/>
  <arg name="namespace" default="" description="Namespace of all nodes and topics"/>
  <arg name="params_file" default="$(find-pkg-share kinaware)/config/params.yaml"
       description="Parameters by node; they win over these arguments"/>
  <arg name="use_sim_time" default="false" description="Follow /clock, which a replay then publishes"/>
  <let name="records" value="$(eval &quot;r'''$(var record) ''' != ' '&quot;)"/>
  <let name="usual_source" value="$(eval &quot;'sim' if r'''$(var recording) ''' == ' ' else 'replay'&quot;)"/>
</launch>
