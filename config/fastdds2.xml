<?xml version="1.0" encoding="UTF-8"?>
<!-- The heartbeat of fastdds3.xml, for Humble and Jazzy. They describe no types by default. -->
<profiles xmlns="http://www.eprosima.com">
  <data_writer profile_name="kinaware" is_default_profile="true">
    <times>
      <heartbeatPeriod><sec>0</sec><nanosec>40000000</nanosec></heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
