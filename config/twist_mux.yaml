# For a base other than the Create 1 or 2: twist_mux passes on nothing while the e-stop is engaged.
# Every publisher of velocities must go through it. docs/companion.md shows how to start it.
/**/twist_mux:
  ros__parameters:
    # As stamped_cmd_vel is for kinaware.
    use_stamped: false
    topics:
      navigation: {topic: nav_vel, timeout: 0.4, priority: 10}
      companion: {topic: companion/cmd_vel, timeout: 0.4, priority: 50}
      joystick: {topic: joy_vel, timeout: 0.4, priority: 100}
    locks:
      # The companion sends this four times a second. If it dies, the timeout locks the base.
      e_stop: {topic: companion/e_stopped, timeout: 1.0, priority: 255}
