"""The Qt application. It holds no science and no instrument logic."""
