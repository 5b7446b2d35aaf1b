"""How a phone is travelling: static, walking, jogging, bicycling or driving."""
