# Only setup.py builds this. A ROS that is installed on the machine has the real package.
cmake_minimum_required(VERSION 3.16)
project(tf2_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
include(../include_folders.cmake)
keep_existing_include_folders(builtin_interfaces geometry_msgs service_msgs std_msgs)

rosidl_generate_interfaces(${PROJECT_NAME} msg/TFMessage.msg DEPENDENCIES geometry_msgs)
ament_package()
