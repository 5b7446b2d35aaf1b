# Parameters by node. Copy this file and pass it as params_file:=FILE. What it sets wins over the
# launch arguments. The pages in docs/ list every parameter. For example:
#
# /**/companion:
#   ros__parameters:
#     max_speed_m_s: 0.2
/**:
  ros__parameters:
    # ROS refuses a file that sets nothing, so this sets what is the default anyway.
    start_type_description_service: true
