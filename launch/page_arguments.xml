<launch>
  <arg name="page" default="true" description="Serve the web page"/>
  <arg name="page_port" default="8080" description="Its port; 0 takes any"/>
</launch>
