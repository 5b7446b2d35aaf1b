<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com">
  <!-- By default processes ask each other to describe their types, which ROS does not need. Among
       twenty processes, one restart then floods the network for many seconds. -->
  <participant profile_name="kinaware_participant" is_default_profile="true">
    <rtps>
      <propertiesPolicy>
        <properties>
          <property><name>fastdds.type_propagation</name><value>disabled</value></property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>
  <!-- By default a lost packet holds up a reliable topic for up to 3 s, which stops the robot. -->
  <data_writer profile_name="kinaware" is_default_profile="true">
    <times>
      <heartbeat_period><sec>0</sec><nanosec>40000000</nanosec></heartbeat_period>
    </times>
  </data_writer>
</profiles>
