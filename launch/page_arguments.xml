<launch>
  <arg name="page" default="true" description="Serve the web page"/>
  <arg name="page_port" default="8080" description="Its port; 0 takes any"/>
  <arg name="page_host" default="127.0.0.1" description="Its address; any but loopback needs the token that is printed"/>
</launch>
