<?xml version="1.0"?>
<package format="3">
  <name>kinaware</name>
  <version>0.2.0</version>
  <description>Human movement awareness: cheap sensors in, typed events out, and robots that act on them.</description>
  <maintainer email="maintainers@kinaware.invalid">kinaware maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>builtin_interfaces</depend>
  <depend>std_msgs</depend>

  <exec_depend>action_msgs</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>launch_xml</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <!-- The other Python libraries come from pip: see docs/running.md. -->
  <exec_depend version_gte="3.8.1">python3-aiohttp</exec_depend>
  <exec_depend version_gte="8.0.3">python3-click</exec_depend>
  <exec_depend version_gte="3.4.8">python3-cryptography</exec_depend>
  <exec_depend version_gte="3.5.1">python3-matplotlib</exec_depend>
  <exec_depend version_gte="1.21.5">python3-numpy</exec_depend>
  <exec_depend version_gte="11.2">python3-rich</exec_depend>
  <exec_depend version_gte="1.8">python3-scipy</exec_depend>
  <exec_depend version_gte="3.5">python3-serial</exec_depend>
  <exec_depend version_gte="1.0.2">python3-sklearn</exec_depend>
  <exec_depend version_gte="0.3.1">python3-transforms3d</exec_depend>
  <exec_depend version_gte="5.4.1">python3-yaml</exec_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
