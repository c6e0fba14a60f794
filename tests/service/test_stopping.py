import socket


def test_stopping_during_a_request_prints_no_traceback(serve):
    service = serve()
    with socket.create_connection(("127.0.0.1", service.port)) as upload:
        head = "POST /api/v1/convert/file?from=lv95&to=lv03 HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 99\r\n"
        upload.sendall(f"{head}Expect: 100-continue\r\n\r\n".encode())
        assert b"100 Continue" in upload.recv(99)
        service.close()
    assert "Traceback" not in service.log and service.process.returncode == 0
