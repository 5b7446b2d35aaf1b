<?xml version="1.0"?>
<!-- A Create 2, by its outer dimensions. base_link is on the floor, between the wheels. -->
<robot name="create">
  <material name="shell"><color rgba="0.25 0.6 0.3 1"/></material>
  <material name="dark"><color rgba="0.1 0.1 0.1 1"/></material>
  <link name="base_link">
    <visual name="body">
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.17" length="0.07"/></geometry>
      <material name="shell"/>
    </visual>
    <visual name="front">
      <origin xyz="0.15 0 0.09"/>
      <geometry><cylinder radius="0.012" length="0.02"/></geometry>
      <material name="dark"/>
    </visual>
    <visual name="left_wheel">
      <origin xyz="0 0.1175 0.036" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.036" length="0.02"/></geometry>
      <material name="dark"/>
    </visual>
    <visual name="right_wheel">
      <origin xyz="0 -0.1175 0.036" rpy="1.5708 0 0"/>
      <geometry><cylinder radius="0.036" length="0.02"/></geometry>
      <material name="dark"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.17" length="0.07"/></geometry>
    </collision>
  </link>
</robot>
