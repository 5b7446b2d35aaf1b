"""Topics on which two types of message meet. DDS passes nothing between them, and says nothing."""

from collections.abc import Collection

from rclpy.node import Node

_TWIST, _STAMPED = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"


def mismatches(node: Node, topics: Collection[str] | None = None) -> list[str]:
    """A sentence with the cure for each such topic, of `topics` or of all."""
    return [
        _described(node, topic, types)
        for topic, types in node.get_topic_names_and_types()
        if len(set(types)) > 1 and (topics is None or topic in topics)
    ]


def _described(node: Node, topic: str, types: list[str]) -> str:
    ends = (
        ("publishes", node.get_publishers_info_by_topic(topic)),
        ("expects", node.get_subscriptions_info_by_topic(topic)),
    )
    facts = {
        f"{_named(each.node_name)} {verb} {each.topic_type.replace('/msg/', '/')}": None
        for verb, infos in ends
        for each in infos
    }
    if set(types) == {_TWIST, _STAMPED} and not topic.endswith("/carer/cmd_vel"):
        cure = "set stamped_cmd_vel:=true if the other program uses TwistStamped, or else false"
    else:
        cure = "change the type in the other program, or remap one of them to another topic"
    return f"type mismatch on {topic}: {', '.join(facts)}; {cure}"


def _named(node_name: str) -> str:
    """Discovery may know of a publisher or subscriber before it knows whose that is."""
    return "a node" if node_name == "_NODE_NAME_UNKNOWN_" else node_name
