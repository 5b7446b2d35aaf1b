<launch>
  <!-- An IMU on each leg, from any source. The including file sets the ports, baud and worn_on. -->
  <let name="usual_source" value="auto" if="$(var names_a_device)"/>
  <let name="usual_source" value="replay" unless="$(var recording= false)"/>
  <arg name="source" default="$(var usual_source)" description="Where the legs' motion comes from">
    <choice value="sim"/>
    <choice value="replay"/>
    <choice value="auto"/>
    <choice value="nimu"/>
    <choice value="witmotion"/>
    <choice value="arduino"/>
    <choice value="cwiid"/>
    <choice value="evdev"/>
    <choice value="browser"/>
    <choice value="none"/>
  </arg>
  <include file="$(find-pkg-share kinaware)/launch/source.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="left$(var worn_on)"/>
    <arg name="body_port" value="$(var left_port)"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="right$(var worn_on)"/>
    <arg name="body_port" value="$(var right_port)"/>
  </include>
  <!-- Here the shoes' topics too are called left and right. -->
  <let name="left$(var worn_on)_topics" value="left"/>
  <let name="right$(var worn_on)_topics" value="right"/>
  <let name="left_browser" value="$(var browser:left$(var worn_on))"/>
  <let name="right_browser" value="$(var browser:right$(var worn_on))"/>
  <let name="left_port=$(var left_port)" value="true"/>
  <let name="right_port=$(var right_port)" value="true"/>
  <let name="simulated" value="$(or $(var source=sim false) $(var left_port=sim false))"/>

  <group if="$(var serial_source)">
    <include file="$(find-pkg-share kinaware)/launch/leg.xml" unless="$(var left_browser)">
      <arg name="leg" value="left"/>
      <arg name="leg_port" value="$(var left_port)"/>
    </include>
    <include file="$(find-pkg-share kinaware)/launch/leg.xml" unless="$(var right_browser)">
      <arg name="leg" value="right"/>
      <arg name="leg_port" value="$(var right_port)"/>
    </include>
  </group>

  <let name="names" value="left,right"/>
  <let name="no_right_remote" value="$(or $(var right_port=none false) $(var right_browser))"/>
  <let name="names" value="left" if="$(var no_right_remote)"/>
  <let name="names" value="right" if="$(var left_browser)"/>
  <node pkg="kinaware" exec="wiimote_node" name="wiimote" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(and $(var wii_source) $(not $(and $(var left_browser) $(var no_right_remote))))">
    <param name="backend" value="$(var source)" type="str"/>
    <param name="names" value="$(var names)" type="str"/>
    <param name="sim" value="$(var simulated)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/player.xml" if="$(var source=replay false)">
    <arg name="replay_topic" value="imu/data_raw"/>
    <arg name="replay_sensor" value="legs"/>
  </include>
</launch>
