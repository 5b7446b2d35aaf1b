<launch>
  <!-- All systems, with falls and alerts for a carer. -->
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <!-- This must come before the ports get their defaults. -->
  <let name="names_a_device" value="true" unless="$(var no_device:$(var hand_port unset) false)"/>
  <let name="names_a_device" value="true" unless="$(var no_device:$(var waist_port unset) false)"/>
  <let name="names_a_device" value="true" unless="$(var no_device:$(var left_port unset) false)"/>
  <let name="names_a_device" value="true" unless="$(var no_device:$(var right_port unset) false)"/>
  <let name="names_a_device" value="true" unless="$(var no_device:$(var left_foot_port unset) false)"/>
  <let name="names_a_device" value="true" unless="$(var no_device:$(var right_foot_port unset) false)"/>
  <let name="hand_port" value="$(var hand_port browser)" if="$(var all_browsers)"/>
  <let name="waist_port" value="$(var waist_port browser)" if="$(var all_browsers)"/>
  <let name="left_port" value="$(var left_port browser)" if="$(var all_browsers)"/>
  <let name="right_port" value="$(var right_port browser)" if="$(var all_browsers)"/>
  <let name="left_foot_port" value="$(var left_foot_port browser)" if="$(var all_browsers)"/>
  <let name="right_foot_port" value="$(var right_foot_port browser)" if="$(var all_browsers)"/>
  <arg name="hand_port" default="/dev/ttyUSB0" description="The sensor on the hand: a serial device, PROTOCOL:DEVICE, a Bluetooth address, browser, cwiid or evdev for a Wii Remote, or none"/>
  <arg name="waist_port" default="/dev/ttyUSB1" description="The fall sensor: a serial device, PROTOCOL:DEVICE, a Bluetooth address, browser or none"/>
  <arg name="place" default="trunk" description="Where the fall sensor is worn">
    <choice value="trunk"/>
    <choice value="pocket"/>
    <choice value="wrist"/>
  </arg>
  <arg name="left_port" default="none" description="The same on the left thigh"/>
  <arg name="right_port" default="none" description="The same on the right thigh"/>
  <arg name="left_foot_port" default="none" description="The same on the left shoe"/>
  <arg name="right_foot_port" default="none" description="The same on the right shoe"/>
  <arg name="baud" default="115200" description="Their baud rate"/>
  <arg name="floor_port" default="none" description="Serial device of the load cells, or none"/>
  <arg name="notify" default="" description="Apprise URLs that tell the carer, separated by spaces"/>
  <arg name="webhook" default="" description="URL to post alerts to"/>
  <arg name="heartbeat" default="" description="URL to call while all is watched, so that a dead computer is noticed"/>
  <arg name="gateway_host" default="127.0.0.1" description="Where to listen for phones"/>
  <include file="$(find-pkg-share kinaware)/launch/robot_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/bridge_arguments.xml"/>
  <let name="hand_port=$(var hand_port)" value="true"/>
  <let name="waist_port=$(var waist_port)" value="true"/>
  <let name="floor_port=$(var floor_port)" value="true"/>
  <let name="notify=$(var notify)" value="true"/>
  <let name="webhook=$(var webhook)" value="true"/>
  <let name="heartbeat=$(var heartbeat)" value="true"/>
  <let name="tells_nobody" value="$(and $(var notify= false) $(var webhook= false))"/>

  <!-- The resident is simulated only if nothing real is named: no robot, floor, carer or sensor. -->
  <let name="usual_source" value="none" unless="$(var robot_port=sim false)"/>
  <let name="usual_source" value="none" unless="$(var no_device:$(var floor_port) false)"/>
  <let name="usual_source" value="none" unless="$(var no_device:$(var thermometer none) false)"/>
  <let name="usual_source" value="none" unless="$(var no_device:$(var cuff none) false)"/>
  <let name="usual_source" value="none" unless="$(and $(var tells_nobody) $(var heartbeat= false))"/>
  <let name="usual_source" value="auto" if="$(var names_a_device)"/>
  <let name="usual_source" value="replay" unless="$(var recording= false)"/>
  <arg name="source" default="$(var usual_source)" description="Where the worn sensors' motion comes from">
    <choice value="sim"/>
    <choice value="replay"/>
    <choice value="auto"/>
    <choice value="nimu"/>
    <choice value="witmotion"/>
    <choice value="arduino"/>
    <choice value="browser"/>
    <choice value="none"/>
  </arg>
  <include file="$(find-pkg-share kinaware)/launch/source.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="hand"/>
    <arg name="body_port" value="$(var hand_port)"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="waist"/>
    <arg name="body_port" value="$(var waist_port)"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="left"/>
    <arg name="body_port" value="$(var left_port)"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="right"/>
    <arg name="body_port" value="$(var right_port)"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="left_foot"/>
    <arg name="body_port" value="$(var left_foot_port)"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/browser.xml">
    <arg name="body_place" value="right_foot"/>
    <arg name="body_port" value="$(var right_foot_port)"/>
  </include>
  <let name="simulated" value="$(var source=sim false)"/>

  <let name="usual_gateway_port" value="8000"/>
  <let name="usual_gateway_port" value="0" if="$(or $(var simulated) $(var source=replay false))"/>
  <arg name="gateway_port" default="$(var usual_gateway_port)" description="Its port; the default is 8000 unless simulated or replayed"/>
  <let name="usual_cancel_s" value="30.0"/>
  <let name="usual_cancel_s" value="10.0" if="$(var simulated)"/>
  <arg name="cancel_s" default="$(var usual_cancel_s)" description="Time to cancel a fall alert; the default is 30 unless simulated"/>

  <group if="$(var serial_source)">
    <let name="wii_hand" value="$(and $(var wii:$(var hand_port) false) $(not $(var simulated)))"/>
    <node pkg="kinaware" exec="wiimote_node" name="wiimote" namespace="$(var namespace)" output="screen"
          ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
          if="$(var wii_hand)">
      <param name="backend" value="$(var hand_port)" type="str"/>
      <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
      <param from="$(var params_file)"/>
    </node>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml" unless="$(or $(var wii_hand) $(var hand_port=none false))">
      <arg name="wearer" value="hand"/>
      <arg name="wearer_port" value="$(var hand_port)"/>
      <arg name="imu_topics" value="imu"/>
    </include>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml" unless="$(var waist_port=none false)">
      <arg name="wearer" value="waist"/>
      <arg name="wearer_port" value="$(var waist_port)"/>
      <arg name="imu_topics" value="waist/imu"/>
    </include>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml">
      <arg name="wearer" value="left"/>
      <arg name="wearer_port" value="$(var left_port)"/>
      <arg name="imu_topics" value="left/imu"/>
    </include>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml">
      <arg name="wearer" value="right"/>
      <arg name="wearer_port" value="$(var right_port)"/>
      <arg name="imu_topics" value="right/imu"/>
    </include>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml">
      <arg name="wearer" value="left_foot"/>
      <arg name="wearer_port" value="$(var left_foot_port)"/>
      <arg name="imu_topics" value="left_foot/imu"/>
    </include>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml">
      <arg name="wearer" value="right_foot"/>
      <arg name="wearer_port" value="$(var right_foot_port)"/>
      <arg name="imu_topics" value="right_foot/imu"/>
    </include>
  </group>

  <let name="floor_port" value="sim" if="$(var simulated)"/>
  <let name="floor_rate_hz" value="0.0"/>
  <let name="floor_rate_hz" value="100.0" if="$(var simulated)"/>
  <node pkg="kinaware" exec="floor_sensor_node" name="floor_sensor" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(or $(var simulated) $(not $(var floor_port=none false)))">
    <param name="port" value="$(var floor_port)" type="str"/>
    <param name="rate_hz" value="$(var floor_rate_hz)" type="float"/>
    <param name="block_s" value="0.04" type="float"/>
    <param name="sim_day" value="true" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="phone_gateway_node" name="phone_gateway" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="host" value="$(var gateway_host)" type="str"/>
    <param name="port" value="$(var gateway_port)" type="int"/>
    <param name="sim" value="$(var simulated)" type="bool"/>
    <param name="sim_day" value="true" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="resident_node" name="resident" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        if="$(var simulated)">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/player.xml" if="$(var source=replay false)">
    <arg name="replay_topic" value="waist/imu/data_raw"/>
    <arg name="replay_sensor" value="all"/>
  </include>

  <!-- What is simulated is not kept. A replayed fall is kept only if it was meant to reach a carer. -->
  <let name="store" value=""/>
  <let name="store" value="memory" if="$(var simulated)"/>
  <let name="alert_store" value="$(var store)"/>
  <let name="alert_store" value="memory" if="$(and $(var source=replay false) $(var tells_nobody))"/>
  <node pkg="kinaware" exec="fall_node" name="fall" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="place" value="$(var place)" type="str"/>
    <param name="coarse" value="$(var browser:waist)" type="bool"/>
    <param name="store" value="$(var alert_store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/robot.xml">
    <arg name="simulated_hand" value="$(or $(var simulated) $(var hand_port=sim false))"/>
  </include>

  <!-- The sensors whose silence is reported. -->
  <let name="worn" value="waist"/>
  <let name="worn" value="" if="$(var waist_port=none false)"/>
  <let name="worn" value="$(var worn),hand" unless="$(or $(var hand_port=none false) $(var source=replay false))"/>
  <!-- A parameter file may name a carer too. They hear of a simulated fall only if source:=sim is spelt out. -->
  <node pkg="kinaware" exec="care_node" name="care" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="rehearsal" value="$(and $(var simulated) $(not $(var given_source=sim false)))" type="bool"/>
    <param name="notify" value="$(var notify)" type="str"/>
    <param name="webhook" value="$(var webhook)" type="str"/>
    <param name="heartbeat" value="$(var heartbeat)" type="str"/>
    <param name="cancel_s" value="$(var cancel_s)" type="float"/>
    <param name="worn" value="$(var worn)" type="str"/>
    <param name="store" value="$(var alert_store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="speed_node" name="speed" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="batch_s" value="0.02" type="float"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="camera_node" name="camera" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="floor_node" name="floor" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="person_node" name="person" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0"
        unless="$(var simulated)">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="repository_node" name="repository" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="gait_node" name="gait" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <remap from="left/imu/data_raw" to="left_foot/imu/data_raw"/>
    <remap from="right/imu/data_raw" to="right_foot/imu/data_raw"/>
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="travel_node" name="travel" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="road_map_node" name="road_map" namespace="$(var namespace)" output="screen"
        ros_args="--log-level $(var log_level)" respawn="$(var use_respawn)" respawn_delay="1.0">
    <param name="store" value="$(var store)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/vitals.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/bridge.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml">
    <arg name="views" value="companion,history,vr,floor,gait,phone"/>
  </include>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
