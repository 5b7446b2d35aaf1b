<launch>
  <!-- Hand gestures command a mobile robot. -->
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <!-- This must come before the ports get their defaults. -->
  <let name="names_a_device" value="true" unless="$(var no_device:$(var port unset) false)"/>
  <let name="port" value="$(var port browser)" if="$(var all_browsers)"/>
  <arg name="port" default="/dev/ttyACM0" description="The sensor on the hand: a serial device, PROTOCOL:DEVICE, a Bluetooth address, browser, cwiid or evdev; sim emulates any source"/>
  <arg name="baud" default="115200" description="Its baud rate"/>
  <include file="$(find-pkg-share kinaware)/launch/robot_arguments.xml"/>

  <!-- The hand is simulated only if nothing real is named. -->
  <let name="usual_source" value="none" unless="$(var robot_port=sim false)"/>
  <let name="usual_source" value="auto" if="$(var names_a_device)"/>
  <let name="hand_port=$(var port)" value="true"/>
  <let name="usual_source" value="$(var port)" if="$(or $(var hand_port=cwiid false) $(var hand_port=evdev false))"/>
  <let name="usual_source" value="replay" unless="$(var recording= false)"/>
  <arg name="source" default="$(var usual_source)" description="Where the hand's motion comes from">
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
    <arg name="body_place" value="hand"/>
    <arg name="body_port" value="$(var port)"/>
  </include>

  <let name="port" value="sim" if="$(var source=sim false)"/>
  <let name="port=$(var port)" value="true"/>
  <let name="simulated" value="$(var port=sim false)"/>
  <let name="protocol" value="$(var usual_protocol)"/>
  <let name="protocol" value="nimu" if="$(var source=sim false)"/>
  <node pkg="kinaware" exec="serial_imu_node" name="serial_imu" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(and $(var serial_source) $(not $(var browser:hand)))">
    <param name="protocol" value="$(var protocol)" type="str"/>
    <param name="port" value="$(var port)" type="str"/>
    <param name="baud" value="$(var baud)" type="int"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="wiimote_node" name="wiimote" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(and $(var wii_source) $(not $(var browser:hand)))">
    <param name="backend" value="$(var source)" type="str"/>
    <param name="sim" value="$(var simulated)" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/player.xml" if="$(var source=replay false)">
    <arg name="replay_topic" value="imu/data_raw"/>
    <arg name="replay_sensor" value="imu"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/robot.xml">
    <arg name="simulated_hand" value="$(var simulated)"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/page.xml">
    <arg name="views" value="companion"/>
    <arg name="watches_falls" value="false"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
