# An anomaly on the shared map. It is sent again, with the same id, when another pass confirms it.
uint32 id
float64 latitude        # degrees
float64 longitude       # degrees
float32 severity_m_s2   # m/s^2, mean
uint32 passes
uint32 phones
float32 confidence      # 0 to 1
