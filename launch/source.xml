<launch>
  <!-- Included once `source` is declared. It notes what kind of source that is, and what it leaves unused. -->
  <let name="source=$(var source)" value="true"/>
  <!-- The sources of each kind. -->
  <let name="serial:sim" value="true"/>
  <let name="serial:auto" value="true"/>
  <let name="serial:nimu" value="true"/>
  <let name="serial:witmotion" value="true"/>
  <let name="serial:arduino" value="true"/>
  <let name="serial:browser" value="true"/>
  <let name="wii:cwiid" value="true"/>
  <let name="wii:evdev" value="true"/>
  <let name="portless:sim" value="true"/>
  <let name="portless:replay" value="true"/>
  <let name="portless:none" value="true"/>
  <let name="serial_source" value="$(var serial:$(var source) false)"/>
  <let name="wii_source" value="$(var wii:$(var source) false)"/>
  <!-- What a serial IMU speaks, unless its port says. -->
  <let name="usual_protocol" value="$(var source)"/>
  <let name="usual_protocol" value="auto" if="$(var source=browser false)"/>

  <log message="No sensor's port is opened, since source is $(var source)."
       if="$(and $(var names_a_device) $(var portless:$(var source) false))"/>
  <log message="The recording is not played, since source is $(var source)."
       unless="$(or $(var recording= false) $(var source=replay false))"/>
</launch>
