import time

import pytest
import serial

from drivers.analyzers import link, ports
from drivers.analyzers.ports import Port
from drivers.analyzers.simulator import Simulator
from drivers.analyzers.tva import Tva2020


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(("before", "after", "is_found"), [("A1", "A1", True), ("A1", "B2", False), ("", "", False)])
def test_an_adapter_under_a_new_name_is_found_by_its_serial_number_and_else_offered(
    monkeypatch, before, after, is_found
):
    simulator, plugged, opened = Simulator("tva2020", interval=0.01), [Port("COM3", "USB", before)], []
    open_url = serial.serial_for_url

    def open_port(name, *words, **named):
        opened.append(name)
        if name not in [port.device for port in plugged]:
            raise serial.SerialException("no such port")
        return open_url(simulator.url, *words, **named)

    monkeypatch.setattr(serial, "serial_for_url", open_port)
    monkeypatch.setattr(ports, "find_ports", lambda: list(plugged))
    monkeypatch.setattr(ports, "LOOK_EVERY_S", 0.01)
    monkeypatch.setattr(link, "RETRY_S", 0.01)
    analyzer = link.Link(Tva2020(), "COM3")
    until(lambda: analyzer.connected and analyzer.watch.ports)
    plugged[:], simulator.plugged = [Port("COM4", "USB", after)], False
    until(lambda: not analyzer.connected)
    until(analyzer.watch.appeared)
    simulator.plugged, tries = True, len(opened)
    if not is_found:
        until(lambda: len(opened) > tries + 3)
        assert "COM4" not in opened, "nothing is sent to a device that may be another"
        analyzer.use("COM4")
    until(lambda: analyzer.connected and analyzer.port == "COM4")
    analyzer.close()
    simulator.close()
