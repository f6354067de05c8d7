"""Times requests to the installed kernel: one JSON request in, one JSON answer out, on each line."""
import json
import sys
import time

from jupyter_client.manager import start_new_kernel

manager, client = start_new_kernel(kernel_name="tandem")
try:
    for line in sys.stdin:
        kind, code = json.loads(line)
        messages = []
        start = time.perf_counter()
        if kind == "execute":
            reply = client.execute_interactive(code, output_hook=messages.append)
            for content in (m["content"] for m in messages if m["msg_type"] == "comm_open"):
                if content["data"]["state"]["_model_name"] == "SelectionSliderModel":
                    slider = content["comm_id"]
        elif kind == "move":
            change = {"comm_id": slider, "data": {"method": "update", "state": {"index": int(code)}}}
            client.shell_channel.send(client.session.msg("comm_msg", change))
            state = {}
            while "outputs" not in state:
                state = client.get_iopub_msg()["content"].get("data", {}).get("state", {})
            reply = {"content": state["outputs"][-1]}
        elif kind == "restart":
            manager.restart_kernel()
            client.wait_for_ready()
            reply = client.execute_interactive("%who", output_hook=messages.append)
        elif kind == "run all":
            waiting = {client.execute(cell) for cell in json.loads(code)}
            for _ in list(waiting):
                reply = client.get_shell_msg()
                if reply["content"]["status"] == "error":
                    break
            while waiting:
                message = client.get_iopub_msg()
                if message["content"].get("execution_state") == "idle":
                    waiting.discard(message["parent_header"].get("msg_id"))
        elif kind == "complete":
            reply = client.complete(code, reply=True)
        elif kind == "interrupt":
            def interrupt(message):
                global start
                if message["msg_type"] == "stream":
                    start = time.perf_counter()
                    client.control_channel.send(client.session.msg("interrupt_request", {}))

            reply = client.execute_interactive(code, output_hook=interrupt)
        else:
            reply = client.kernel_info(reply=True)
        seconds = time.perf_counter() - start
        text = "".join(m["content"].get("text", "") for m in messages)
        print(json.dumps({"Seconds": seconds, "Text": text, "Error": reply["content"].get("evalue", "")}), flush=True)
finally:
    client.stop_channels()
    manager.shutdown_kernel()

del client, manager  # its finaliser logs, which fails once Python is shutting down
