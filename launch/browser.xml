<launch>
  <!--
    Decides whether one place's sensor is a phone's browser, which the page node then serves.
    The including file sets body_place and body_port, and may then ask for, say, $(var browser:hand).
  -->
  <let name="$(var body_place)_sensor=$(var body_port)" value="true"/>
  <let name="is_browser" value="$(var $(var body_place)_sensor=browser false)"/>
  <let name="is_browser" value="false" if="$(var portless:$(var source) false)"/>
  <let name="browser:$(var body_place)" value="$(var is_browser)"/>
  <let name="browser_places" value="$(var browser_places)$(var body_place)," if="$(var is_browser)"/>
</launch>
