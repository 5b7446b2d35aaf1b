<launch>
  <arg name="udp_host" default="127.0.0.1" description="Where the VR program runs"/>
  <arg name="udp_port" default="0" description="Its port; 0 is 5005 for json and 9000 for vrchat"/>
  <arg name="udp_protocol" default="json" description="json or vrchat"/>
</launch>
