# Parameters by node. Copy this file and pass it as params_file:=FILE. What it sets wins over the
# launch arguments. The pages in docs/ list every parameter.
/**/companion:
  ros__parameters:
    max_speed_m_s: 0.3
