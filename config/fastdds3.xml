<?xml version="1.0" encoding="UTF-8"?>
<!-- By default a lost packet holds up a reliable topic for up to 3 s, which stops the robot. -->
<profiles xmlns="http://www.eprosima.com">
  <data_writer profile_name="kinaware" is_default_profile="true">
    <times>
      <heartbeat_period><sec>0</sec><nanosec>40000000</nanosec></heartbeat_period>
    </times>
  </data_writer>
</profiles>
