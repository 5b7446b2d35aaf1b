<launch>
  <!-- All systems, with falls and alerts for a carer. -->
  <arg name="hand_port" default="/dev/ttyUSB0" description="Serial device on the hand; cwiid or evdev for a Wii Remote; or none"/>
  <arg name="waist_port" default="/dev/ttyUSB1" description="Serial device on the waist or chest, or none"/>
  <arg name="left_port" default="none" description="Serial device on the left thigh, or none"/>
  <arg name="right_port" default="none" description="Serial device on the right thigh, or none"/>
  <arg name="left_foot_port" default="none" description="Serial device on the left shoe, or none"/>
  <arg name="right_foot_port" default="none" description="Serial device on the right shoe, or none"/>
  <arg name="baud" default="115200" description="Their baud rate"/>
  <arg name="floor_port" default="none" description="Serial device of the load cells, or none"/>
  <arg name="webhook" default="" description="URL to post alerts to"/>
  <arg name="gateway_host" default="127.0.0.1" description="Where to listen for phones"/>
  <include file="$(find-pkg-share kinaware)/launch/robot_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/bridge_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/page_arguments.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/arguments.xml"/>
  <!-- A simulated person drives a real robot, or alarms a carer, only if source:=sim is spelt out. -->
  <let name="usual_source" value="none"
        if="$(eval &quot;'$(var usual_source)' == 'sim' and ('$(var robot_port)' != 'sim' or r'''$(var webhook) ''' != ' ')&quot;)"/>
  <arg name="source" default="$(var usual_source)" description="Where the worn sensors' motion comes from">
    <choice value="sim"/>
    <choice value="replay"/>
    <choice value="nimu"/>
    <choice value="witmotion"/>
    <choice value="arduino"/>
    <choice value="none"/>
  </arg>
  <let name="simulated" value="$(eval &quot;'$(var source)' == 'sim'&quot;)"/>
  <arg name="gateway_port" default="$(eval &quot;0 if '$(var source)' in ['sim', 'replay'] else 8000&quot;)" description="Its port; the default is 8000 unless simulated or replayed"/>
  <arg name="cancel_s" default="$(eval &quot;10.0 if $(var simulated) else 30.0&quot;)" description="Time to cancel a fall alert; the default is 30 unless simulated"/>

  <group unless="$(eval &quot;'$(var source)' in ['replay', 'none']&quot;)">
    <let name="wii" value="$(eval &quot;'$(var hand_port)' in ['cwiid', 'evdev'] and '$(var source)' != 'sim'&quot;)"/>
    <node pkg="kinaware" exec="wiimote_node" name="wiimote" namespace="$(var namespace)" output="screen" if="$(var wii)">
      <param name="backend" value="$(var hand_port)" type="str"/>
      <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
      <param from="$(var params_file)"/>
    </node>
    <let name="wearer" value="hand"/>
    <let name="wearer_port" value="$(var hand_port)"/>
    <let name="wearer_port" value="none" if="$(var wii)"/>
    <let name="imu_topics" value="imu"/>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml"/>
    <let name="wearer" value="waist"/>
    <let name="wearer_port" value="$(var waist_port)"/>
    <let name="imu_topics" value="waist/imu"/>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml"/>
    <let name="wearer" value="left"/>
    <let name="wearer_port" value="$(var left_port)"/>
    <let name="imu_topics" value="left/imu"/>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml"/>
    <let name="wearer" value="right"/>
    <let name="wearer_port" value="$(var right_port)"/>
    <let name="imu_topics" value="right/imu"/>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml"/>
    <let name="wearer" value="left_foot"/>
    <let name="wearer_port" value="$(var left_foot_port)"/>
    <let name="imu_topics" value="left_foot/imu"/>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml"/>
    <let name="wearer" value="right_foot"/>
    <let name="wearer_port" value="$(var right_foot_port)"/>
    <let name="imu_topics" value="right_foot/imu"/>
    <include file="$(find-pkg-share kinaware)/launch/worn_imu.xml"/>
  </group>

  <let name="floor_port" value="sim" if="$(var simulated)"/>
  <node pkg="kinaware" exec="floor_sensor_node" name="floor_sensor" namespace="$(var namespace)" output="screen"
        if="$(eval &quot;'$(var floor_port)' != 'none'&quot;)">
    <param name="port" value="$(var floor_port)" type="str"/>
    <param name="rate_hz" value="$(eval &quot;100.0 if $(var simulated) else 0.0&quot;)" type="float"/>
    <param name="block_s" value="0.04" type="float"/>
    <param name="sim_day" value="true" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="phone_gateway_node" name="phone_gateway" namespace="$(var namespace)" output="screen">
    <param name="host" value="$(var gateway_host)" type="str"/>
    <param name="port" value="$(var gateway_port)" type="int"/>
    <param name="sim" value="$(var simulated)" type="bool"/>
    <param name="sim_day" value="true" type="bool"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="resident_node" name="resident" namespace="$(var namespace)" output="screen" if="$(var simulated)">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <let name="replay_topic" value="waist/imu/data_raw"/>
  <let name="replay_sensor" value="all"/>
  <let name="replay_subscribers" value="$(eval &quot;2 if $(var records) else 1&quot;)"/>
  <include file="$(find-pkg-share kinaware)/launch/player.xml"
           if="$(eval &quot;'$(var source)' == 'replay'&quot;)"/>

  <node pkg="kinaware" exec="fall_node" name="fall" namespace="$(var namespace)" output="screen">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/robot.xml"/>

  <let name="worn" value="$(eval &quot;'' if '$(var waist_port)' == 'none' else 'waist'&quot;)"/>
  <let name="worn" value="$(var worn),hand" unless="$(eval &quot;'$(var hand_port)' == 'none' or '$(var source)' == 'replay'&quot;)"/>
  <!-- A replayed fall is kept for the next start only if it was meant to reach a carer. -->
  <let name="rehearsal" value="$(eval &quot;$(var simulated) or ('$(var source)' == 'replay' and r'''$(var webhook) ''' == ' ')&quot;)"/>
  <node pkg="kinaware" exec="care_node" name="care" namespace="$(var namespace)" output="screen">
    <param name="webhook" value="$(var webhook)" type="str"/>
    <param name="cancel_s" value="$(var cancel_s)" type="float"/>
    <param name="worn" value="$(var worn)" type="str"/>
    <param name="store" value="$(eval &quot;'memory' if $(var rehearsal) else ''&quot;)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="speed_node" name="speed" namespace="$(var namespace)" output="screen">
    <param name="batch_s" value="0.02" type="float"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="camera_node" name="camera" namespace="$(var namespace)" output="screen">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="floor_node" name="floor" namespace="$(var namespace)" output="screen">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="repository_node" name="repository" namespace="$(var namespace)" output="screen">
    <param name="store" value="$(eval &quot;'memory' if $(var simulated) else ''&quot;)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="gait_node" name="gait" namespace="$(var namespace)" output="screen">
    <remap from="left/imu/data_raw" to="left_foot/imu/data_raw"/>
    <remap from="right/imu/data_raw" to="right_foot/imu/data_raw"/>
    <param name="store" value="$(eval &quot;'memory' if $(var simulated) else ''&quot;)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="travel_node" name="travel" namespace="$(var namespace)" output="screen">
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="kinaware" exec="road_map_node" name="road_map" namespace="$(var namespace)" output="screen">
    <param name="store" value="$(eval &quot;'memory' if $(var simulated) else ''&quot;)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)" type="bool"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share kinaware)/launch/bridge.xml"/>
  <let name="views" value="companion,vr,floor,gait,phone"/>
  <include file="$(find-pkg-share kinaware)/launch/page.xml"/>
  <include file="$(find-pkg-share kinaware)/launch/recorder.xml"/>
</launch>
