"""A replugged USB receiver often comes back under another name. Its twin must never be taken for it."""

from serial.tools import list_ports


class UsbDevice:
    def __init__(self) -> None:
        self._identity: tuple[int, int | None, str | None] | None = None
        self._twins: set[str] = set()
        """Ports that look the same and were there together with ours."""

    @property
    def may_have_twins(self) -> bool:
        """Cheap adapters all have one serial number, and a u-blox has none."""
        return self._identity is not None and len(self._identity[2] or "") <= 4

    def find(self, name: str) -> str:
        """The port's name now, given the last one."""
        usb = {port.device: (port.vid, port.pid, port.serial_number) for port in list_ports.comports() if port.vid}
        self._identity = usb.get(name, self._identity)
        alike = {other for other, identity in usb.items() if identity == self._identity}
        if name in usb:
            self._twins = alike - {name}
            return name
        # While a twin is missing too, a new port may be either of them.
        new = alike - self._twins
        return new.pop() if len(new) == 1 and self._twins <= alike else name
