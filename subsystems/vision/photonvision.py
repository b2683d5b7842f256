"""A PhotonVision camera: its multi-tag pose, or else its clearest tag's.

photonlibpy unpacks every queued picture, byte by byte and with every corner, at about 10 ms each on
a roboRIO 1. So the newest packet is read here, and only the parts that a pose needs.
"""

import math
import struct
from collections.abc import Sequence

import ntcore
from photonlibpy import PhotonCamera
from robotpy_apriltag import AprilTagField, AprilTagFieldLayout
from wpimath.geometry import Pose3d, Quaternion, Rotation3d, Transform3d

from subsystems.vision.sighting import Angles, Sighting, camera_mount

# It ends with a hash of the layout below, so a packet of another layout is never delivered.
PACKET_TYPE = "photonstruct:PhotonPipelineResult:4b2ff16a964b5e2bf04be0c1454d91c4"
# A transform is seven doubles: x, y, z and a quaternion.
HEADER = struct.Struct("<8x2q8xB")  # when it was taken and sent in µs, and the number of tags
TAG = struct.Struct("<32xi8x7d56xd")  # its id, the transform to it, and its ambiguity
ANGLES = struct.Struct("<2d")  # its yaw and pitch, which come first
CORNER_SIZE = 16  # bytes; each tag has two counted lists of these
MULTI_TAG = struct.Struct("<7d80xB")  # the camera's pose, and the number of ids that follow
MAX_CLOCK_GAP = 250_000  # µs, derived: NetworkTables drifts so far in over an hour


class PhotonPackets:
    def __init__(self, name: str) -> None:
        self._camera = PhotonCamera(name)  # the camera sets its clock by the server that it starts
        table = ntcore.NetworkTableInstance.getDefault().getTable(f"photonvision/{name}")
        options = ntcore.PubSubOptions(periodic=0.01, sendAll=True, pollStorage=1)
        self._topic = table.getRawTopic("rawBytes")
        self._packets = self._topic.subscribe(PACKET_TYPE, b"", options)

    def heartbeat(self) -> float:
        return self._packets.getLastChange()

    def newest_angles(self) -> Angles:
        if (newest := self._newest_packet()) is None:
            return 0.0, []
        packet, time, starts = newest
        return time, [ANGLES.unpack_from(packet, at) for at in starts[:-1]]

    def _newest_packet(self) -> tuple[bytes, float, list[int]] | None:
        """With its picture's time, and where each target starts and the last one ends."""
        for update in self._packets.readQueue():  # which holds only the last
            if not (packet := update.value):
                return None
            (taken, sent, count), starts = HEADER.unpack_from(packet), [HEADER.size]
            for _ in range(count):
                at = starts[-1] + TAG.size
                at += 1 + packet[at] * CORNER_SIZE
                starts.append(at + 1 + packet[at] * CORNER_SIZE)
            # NetworkTables sets its clock only on connecting, so it drifts. It stands in until the
            # camera has set its own by photonlibpy's server.
            rough = update.time - (sent - taken)
            return packet, (taken if abs(taken - rough) < MAX_CLOCK_GAP else rough) / 1e6, starts
        if self._topic.getTypeString() not in ("", PACKET_TYPE):
            raise ValueError("its PhotonVision is not of 2026. Install that version on it.")
        return None


class PhotonVision(PhotonPackets):
    def __init__(self, name: str, mount: tuple[float, ...]) -> None:
        super().__init__(name)
        layout = AprilTagFieldLayout.loadField(AprilTagField.kDefaultField)
        self.tags = {tag.ID: tag.pose for tag in layout.getTags()}  # unless FIELD has its own
        self._to_robot = camera_mount(mount).inverse()

    def newest(self) -> Sighting | None:
        if (newest := self._newest_packet()) is None:
            return None
        packet, time, (*starts, at) = newest
        tags = [TAG.unpack_from(packet, start) for start in starts]
        if packet[at]:
            *place, count = MULTI_TAG.unpack_from(packet, at + 1)
            used = struct.unpack_from(f"<{count}h", packet, at + 1 + MULTI_TAG.size)
            camera, tags = Pose3d() + _transform(place), [tag for tag in tags if tag[0] in used]
        else:
            known = [tag for tag in tags if tag[-1] >= 0.0 and self.tags.get(tag[0])]
            tags = sorted(known, key=lambda tag: tag[-1])[:1]
            if tags and (on_field := self.tags.get(tags[0][0])):
                camera = on_field + _transform(tags[0][1:8]).inverse()
        if not tags:
            return None
        distance = sum(math.hypot(*tag[1:4]) for tag in tags) / len(tags)
        return Sighting.of(camera + self._to_robot, time, len(tags), distance, tags[0][-1])


def _transform(values: Sequence[float]) -> Transform3d:
    x, y, z, *turn = values
    return Transform3d(x, y, z, Rotation3d(Quaternion(*turn)))
