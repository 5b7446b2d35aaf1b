<launch>
  <!--
    The arguments that every system takes. Each system includes this first.

    Humble has no substitution that compares text, and `eval` would run a user's text as Python.
    So these files note a value in a variable's name, and then ask whether that variable exists:

      <let name="source=$(var source)" value="true"/>     notes, say, "source=replay"
      if="$(var source=replay false)"                     is true if source is replay
      if="$(var record= false)"                           is true if record is empty
  -->
  <arg name="recording" default="" description="What source:=replay plays: a bag or any recording"/>
  <arg name="select" default="" description="Which topic of that bag, if it has several"/>
  <arg name="speed" default="1.0" description="Replay at this many times real time"/>
  <arg name="loop" default="false" description="Replay for ever"/>
  <arg name="record" default="" description="Record every topic to this new bag"/>
  <arg name="namespace" default="" description="Namespace of all nodes and topics"/>
  <arg name="params_file" default="$(find-pkg-share kinaware)/config/params.yaml" description="Parameters by node; they win over these arguments"/>
  <arg name="use_sim_time" default="false" description="Follow /clock, which a replay then publishes"/>
  <arg name="log_level" default="info" description="The least severe messages that are logged">
    <choice value="debug"/>
    <choice value="info"/>
    <choice value="warn"/>
    <choice value="error"/>
    <choice value="fatal"/>
  </arg>
  <arg name="use_respawn" default="true" description="Start a node again when it has crashed"/>
  <arg name="page" default="true" description="Serve the web page"/>
  <arg name="page_port" default="8080" description="Its port; 0 takes any"/>
  <arg name="page_host" default="127.0.0.1" description="Its address; any but loopback needs the token that is printed"/>
  <arg name="page_certificate" default="" description="Its PEM certificate for HTTPS; off loopback, empty makes one"/>
  <arg name="page_key" default="" description="That certificate's key, unless it is in the same file"/>
  <let name="recording=$(var recording)" value="true"/>
  <let name="record=$(var record)" value="true"/>
  <let name="records" value="$(not $(var record= false))"/>

  <!-- This must come before source gets its default. -->
  <let name="given_source=$(var source unset)" value="true"/>
  <!-- The default of `source`. Each system changes it according to the other arguments. -->
  <let name="usual_source" value="sim"/>
  <!-- The values of a port that name no device. -->
  <let name="no_device:unset" value="true"/>
  <let name="no_device:none" value="true"/>
  <let name="no_device:sim" value="true"/>
  <let name="names_a_device" value="false"/>
  <!-- With source:=browser, a place whose port is not given takes a phone. -->
  <let name="all_browsers" value="$(var given_source=browser false)"/>
  <!-- The places whose sensor is a phone's browser. browser.xml adds to them. -->
  <let name="browser_places" value=""/>
</launch>
