"""Drives the installed kernel with Jupyter's own client. jupyter_test.go runs this."""
import glob
import os
import re
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest
import unittest.mock

import jupyter_kernel_test
import zmq
from jupyter_client import KernelManager
from jupyter_client.session import Session
from jupyter_client.utils import ensure_async

WAIT = 120  # generous: speed is for benchmarks
jupyter_kernel_test.TIMEOUT = WAIT


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "tandem"
    language_name = "go"
    file_extension = ".go"
    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'log.Print("oops")'
    completion_samples = [{"text": "strings.ToUp", "matches": {"ToUpper", "ToUpperSpecial"}}]
    complete_code_samples = ["x := 1", "func f() {}", "%who", ""]
    incomplete_code_samples = ["func f() {", "x := `a", "1 +", "f(a,"]
    invalid_code_samples = ["x := := 1", "}"]
    code_generate_error = 'panic("no")'
    code_execute_result = [{"code": "6 * 7", "result": "42"}, {"code": '"a" + "b"', "result": "ab"}]
    code_display_data = [{"code": 'Display(display.HTML("<b>b</b>"))', "mime": "text/html"}]
    code_history_pattern = "6 ? 7"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "fmt.Println"
    code_clear_output = "display.Clear()"

    def execute_helper(self, code, timeout=WAIT, **options):
        """The original waits 0.1 s for each output, which a busy machine can exceed."""
        get = self.kc.iopub_channel.get_msg

        async def patiently(timeout):
            while (message := await ensure_async(get(timeout=WAIT)))["parent_header"].get("msg_type") != "execute_request":
                pass
            return message

        with unittest.mock.patch.object(self.kc.iopub_channel, "get_msg", patiently):
            return super().execute_helper(code, timeout=timeout, **options)


def start(env=None, **options):
    manager = KernelManager(kernel_name="tandem", **options)
    manager.start_kernel(env={**os.environ, **(env or {})}, stderr=subprocess.DEVNULL)
    client = manager.client()
    client.start_channels()
    client.wait_for_ready(WAIT)
    return manager, client


def eventually(condition):
    deadline = time.monotonic() + WAIT
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("it never happened")
        time.sleep(0.05)


def gone(pid):
    try:
        with open(f"/proc/{pid}/stat") as stat:
            return stat.read().rsplit(")", 1)[1].split()[0] == "Z"
    except OSError:
        return True


class Case(unittest.TestCase):
    def run_cell(self, code, on_message=lambda m: None, **options):
        """Returns the reply's content, and keeps the cell's messages."""
        self.messages = []

        def keep(message):
            self.messages.append(message)
            on_message(message)

        return self.client.execute_interactive(code, timeout=WAIT, output_hook=keep, **options)["content"]

    def contents(self, kind):
        return [m["content"] for m in self.messages if m["msg_type"] == kind]

    def stream(self, name):
        return "".join(c["text"] for c in self.contents("stream") if c["name"] == name)

    def value(self, code, **options):
        reply = self.run_cell(code, **options)
        self.assertEqual(reply["status"], "ok", reply)
        return "".join(c["data"]["text/plain"] for c in self.contents("execute_result"))

    def start(self, env=None, **options):
        self.manager, self.client = start(env, **options)
        self.addCleanup(self.manager.shutdown_kernel)
        self.addCleanup(self.client.stop_channels)


class Shared(Case):
    """Tests that can use one kernel."""

    @classmethod
    def setUpClass(cls):
        cls.manager, cls.client = start()
        cls.addClassCleanup(cls.manager.shutdown_kernel)
        cls.addClassCleanup(cls.client.stop_channels)

    def connect(self, kind, port, identity=None):
        sock = zmq.Context.instance().socket(kind)
        self.addCleanup(sock.close, 0)
        sock.rcvtimeo = WAIT * 1000
        if identity:
            sock.identity = identity
        if kind == zmq.SUB:
            sock.rcvhwm = 1
            sock.subscribe(b"")
        sock.connect(f"tcp://{self.manager.ip}:{port}")
        return sock

    def interrupted(self, code, how):
        """Interrupts a cell once it has printed."""
        pending = [how]
        reply = self.run_cell(code, lambda m: m["msg_type"] == "stream" and pending and pending.pop()())
        self.assertEqual(reply.get("ename"), "interrupted", reply)
        return reply["evalue"]

    def test_values_are_readable(self):
        self.assertEqual(self.value('type stop struct{ name string }\n[]stop{{"a b"}}'), "[{a b}]")
        page = self.contents("execute_result")[0]["data"]["text/html"]
        self.assertEqual(re.sub("<[^>]*>", "", page), '[]stop{{name: "a b"}}')
        self.assertEqual(self.value('1, stop{"<"}'), "1 {<}")
        self.assertIn('"&lt;"', self.contents("execute_result")[0]["data"]["text/html"])

    def test_late_output_goes_to_the_cell_that_started_the_goroutine(self):
        first = self.client.execute("""wake, woken := make(chan int), make(chan int)
            go func() {
                <-wake
                fmt.Print("a")
                go func() {
                    fmt.Fprintf(os.Stdout, "%s", "b")
                    log.Print("c")
                    Display("d")
                    close(woken)
                }()
            }()""")
        self.client.execute("1")
        last = self.client.execute('var own sync.WaitGroup\nown.Go(func() { fmt.Print("e") })\nown.Wait()\nclose(wake)\n<-woken\nfmt.Print("f")')
        seen = {first: "", last: ""}
        while len(seen[first] + seen[last]) < 6:
            message = self.client.get_iopub_msg(timeout=WAIT)
            if message["msg_type"] in ("stream", "display_data") and "<progress" not in str(message["content"]):  # of a cold cache
                text = message["content"].get("text") or message["content"]["data"]["text/plain"]
                seen[message["parent_header"]["msg_id"]] += re.sub("[^a-z]", "", text)
        while self.client.get_shell_msg(timeout=WAIT)["parent_header"]["msg_id"] != last:
            pass
        self.assertEqual(("".join(sorted(seen[first])), seen[last]), ("abcd", "ef"))

    def test_late_output_goes_where_it_is_seen(self):
        def run(code, stdin=True, session=None, **metadata):
            request = self.client.session.msg("execute_request", {"code": code, "allow_stdin": stdin}, metadata=metadata)
            if session:
                request["header"]["session"] = session
            self.client.shell_channel.send(request)
            while self.client.get_shell_msg(timeout=WAIT)["parent_header"]["msg_id"] != request["msg_id"]:
                pass
            return request["msg_id"]

        def heard_under():
            while (message := self.client.get_iopub_msg(timeout=WAIT))["msg_type"] != "stream":
                pass
            return message["parent_header"]["msg_id"]

        start = 'work, done := make(chan int), make(chan int)\ngo func(work chan int) { for range work { fmt.Print("late"); done <- 1 } }(work)'
        feed = "work <- 1\n<-done"
        run(start, stdin=False)  # as nbconvert does
        self.assertEqual(run(feed, stdin=False), heard_under())
        run(start, cellId="a")
        again = run("", cellId="a")
        run(feed, cellId="b")
        self.assertEqual(again, heard_under())
        self.assertEqual(run(feed, session="a reloaded page"), heard_under())
        self.assertEqual(run(feed, deletedCells=["a"]), heard_under())
        run("close(work)")

    def test_the_kernel_has_logos(self):
        for side in 32, 64:
            with open(os.path.join(self.manager.kernel_spec.resource_dir, f"logo-{side}x{side}.png"), "rb") as logo:
                self.assertEqual(struct.unpack(">II", logo.read()[16:24]), (side, side))

    def test_a_solved_model_is_plotted_in_the_next_cell(self):
        self.value("solved := must(crossbar.System{Processors: 4, Modules: 4}.Solve(ctx))")
        self.value('figure.Curve("cycles", []float64{1, 2}, "accesses", func(c float64) float64 { return c * solved.Bandwidth })')
        data = self.contents("execute_result")[0]["data"]
        self.assertIn("<svg", data["image/svg+xml"])
        self.assertTrue(data["image/png"].startswith("iVBOR"))  # for a notebook that is not trusted
        self.assertEqual(self.contents("execute_result")[0]["metadata"]["image/png"], {"width": 6 * 96, "height": 3.75 * 96})
        self.assertIn(str(2 * 325 / 124)[:8], data["text/csv"])

    def test_interrupt_by_message_and_by_signal(self):
        self.value("kept := 7")
        for how in (self.manager.interrupt_kernel, lambda: self.manager.signal_kernel(signal.SIGINT)):
            self.interrupted('fmt.Println("started")\nfor {}', how)
        self.assertEqual(self.value("kept"), "7")

    def test_control_and_heartbeat_answer_while_a_cell_runs(self):
        def ask():
            beat = self.connect(zmq.REQ, self.manager.hb_port)
            beat.send(b"ping")
            self.assertEqual(beat.recv(), b"ping")
            control, session = self.connect(zmq.DEALER, self.manager.control_port), Session(key=self.manager.session.key)
            for kind in ("kernel_info", "interrupt"):
                session.send(control, kind + "_request", {})
                self.assertEqual(session.recv(control, 0)[1]["content"]["status"], "ok")

        self.interrupted('fmt.Println("started")\ntime.Sleep(time.Hour)', ask)

    def test_a_million_lines_arrive_in_batches_past_a_stalled_client(self):
        self.connect(zmq.SUB, self.manager.iopub_port)
        self.value('w := bufio.NewWriter(os.Stdout)\nfor i := range 1_000_000 { fmt.Fprintf(w, "%20d é\\n", i) }\nw.Flush()')
        self.assertTrue(self.stream("stdout") == "".join(f"{i:20} é\n" for i in range(1_000_000)))
        self.assertLess(len(self.messages), 5000)
        self.assertEqual([c["execution_state"] for c in self.contents("status")], ["busy", "idle"])

    def test_clients_that_say_nothing_or_nonsense_block_nobody(self):
        greeting = b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(52, b"\0")
        m = self.manager
        for port in (m.shell_port, m.iopub_port, m.control_port, m.stdin_port, m.hb_port):
            for words in (b"", b"GET / HTTP/1.1\r\n" * 9, greeting + b"\x06" + struct.pack(">Q", 1 << 50), greeting + b"\x04\x08\x05READY\xff\x00"):
                self.addCleanup((raw := socket.create_connection((m.ip, port))).close)
                raw.sendall(words)
        late = m.client(session=Session(key=m.session.key))
        late.start_channels()
        self.addCleanup(late.stop_channels)
        late.wait_for_ready(WAIT)
        self.assertEqual(late.execute_interactive("1", timeout=WAIT, output_hook=lambda m: None)["content"]["status"], "ok")

    def test_a_client_reconnects_with_the_same_identity(self):
        session = Session(key=self.manager.session.key)
        for close in (True, False, False):
            shell = self.connect(zmq.DEALER, self.manager.shell_port, b"same")
            sent = session.send(shell, "kernel_info_request", {})
            self.assertEqual(session.recv(shell, 0)[1]["parent_header"]["msg_id"], sent["header"]["msg_id"])
            if close:
                shell.close()

    def test_a_wrong_signature_is_never_executed(self):
        self.value("forged := false")
        shell = self.connect(zmq.DEALER, self.manager.shell_port)
        for key in (b"wrong", b""):
            Session(key=key).send(shell, "execute_request", {"code": "forged = true"})
        session = Session(key=self.manager.session.key)
        session.send(shell, "kernel_info_request", {})
        self.assertEqual(session.recv(shell, 0)[1]["msg_type"], "kernel_info_reply")
        self.assertEqual(self.value("forged"), "false")

    def test_stdin(self):
        lines = ["3", "4 rest", "second line"]
        answer = lambda _: self.client.input(lines.pop(0))
        self.assertEqual(self.value("var a, b int\nfmt.Scan(&a, &b)\na * b", allow_stdin=True, stdin_hook=answer), "12")
        self.value("in := bufio.NewReader(os.Stdin)")
        self.assertEqual(self.value("in.ReadString('\\n')", allow_stdin=True, stdin_hook=answer), "second line\n")
        self.assertIn("EOF", self.run_cell("fmt.Scan(&a)", allow_stdin=False)["evalue"])
        reply = self.run_cell("fmt.Scan(&a)", allow_stdin=True, stdin_hook=lambda _: self.manager.interrupt_kernel())
        self.assertEqual(reply["ename"], "interrupted")

    def test_silent(self):
        count = self.run_cell("")["execution_count"]
        reply = self.run_cell('quiet := 5\nfmt.Println("no")\nquiet', silent=True, user_expressions={"ok": "quiet + 1", "bad": "nothing"})
        self.assertEqual([m["msg_type"] for m in self.messages], ["status", "status"])
        self.assertEqual(reply["execution_count"], count)
        self.assertEqual(reply["user_expressions"]["ok"]["data"], {"text/plain": "6"})
        self.assertEqual(reply["user_expressions"]["bad"]["status"], "error")

    def test_stop_on_error(self):
        for stop, want in ((True, "aborted"), (False, "ok")):
            self.client.execute('time.Sleep(time.Second / 2); panic("no")', stop_on_error=stop)
            self.client.execute("1")
            self.assertEqual([self.client.get_shell_msg(timeout=WAIT)["content"]["status"] for _ in range(2)], ["error", want])
        self.assertEqual(self.value("2"), "2")

    def test_errors_quote_the_line(self):
        reply = self.run_cell("_ = 1\n_ = nothing")
        self.assertEqual(reply["evalue"], f"In[{reply['execution_count']}]:2:5: undefined: nothing")
        self.assertEqual(reply["traceback"][1], "    _ = nothing")

    def test_the_cursor_counts_code_points(self):
        code = '_ = "😀λ"; math.Sqr; 1'
        reply = self.client.complete(code, code.index("; 1"), reply=True, timeout=WAIT)["content"]
        self.assertEqual(code[reply["cursor_start"]:reply["cursor_end"]], "Sqr")
        self.assertIn("Sqrt", reply["matches"])
        self.assertEqual(self.client.complete("zzz", reply=True, timeout=WAIT)["content"]["matches"], [])

    def test_a_progress_bar_is_updated_in_place(self):
        self.value('task := progress.Start(ctx, "<work>")\nfor i := range 20 { task.Set(float64(i) / 20); time.Sleep(50 * time.Millisecond) }\ntask.Done()')
        (shown,) = [d for d in self.contents("display_data") if "&lt;work&gt;" in d["data"]["text/html"]]  # a cold cache has a bar too
        updates = [u for u in self.contents("update_display_data") if u["transient"] == shown["transient"]]
        self.assertGreater(len(updates), 1)
        self.assertEqual(updates[-1]["data"], {"text/plain": ""})

    def test_comms_and_unknown_requests(self):
        self.assertEqual(self.client.comm_info(reply=True, timeout=WAIT)["content"], {"status": "ok", "comms": {}})
        self.client.shell_channel.send(self.client.session.msg("comm_open", {"comm_id": "c", "target_name": "t", "data": {}}))
        while (message := self.client.get_iopub_msg(timeout=WAIT))["msg_type"] != "comm_close":
            pass
        self.assertEqual(message["content"]["comm_id"], "c")
        self.client.shell_channel.send(self.client.session.msg("novel_request", {}))
        self.assertEqual(self.client.get_shell_msg(timeout=WAIT)["content"]["status"], "error")


class Life(Case):
    """Tests that need a kernel of their own."""

    def folder(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        return folder.name

    def test_ipc_and_restart(self):
        self.start(transport="ipc", ip=os.path.join(self.folder(), "k"))
        self.assertEqual(self.value("x := 1; x"), "1")
        self.manager.restart_kernel()
        self.client.wait_for_ready(WAIT)
        self.assertIn("undefined: x", self.run_cell("x")["evalue"])

    def test_a_missing_compiler_is_explained_in_the_cell(self):
        self.start({"CC": "no-such-cc"})
        for _ in range(2):
            self.assertIn("C compiler", self.run_cell("1")["evalue"])

    def test_go_need_not_be_on_the_path(self):
        path = self.folder()
        for tool in ("cc", "gcc", "clang", "as", "ld", "ld.gold"):
            if found := shutil.which(tool):
                os.symlink(found, os.path.join(path, tool))
        self.start({"PATH": path})
        version = self.client.kernel_info(reply=True, timeout=WAIT)["content"]["language_info"]["version"]
        self.assertEqual(self.value("runtime.Version()"), version)

    @unittest.skipUnless(sys.platform == "linux", "reads /proc")
    def test_the_worker_and_its_files_go_with_the_kernel(self):
        for killed in (False, True):
            temp = self.folder()
            self.start({"TMPDIR": temp})
            pids = self.value('child := exec.Command("sleep", "600")\nchild.Start()\nfmt.Sprint(os.Getpid(), child.Process.Pid)').split()
            with open(f"/proc/{pids[0]}/maps") as maps:
                own = re.search(re.escape(temp) + "/[^/]+", maps.read())[0]
            self.assertTrue(glob.glob(own))
            self.client.execute("for {}")
            if killed:  # the folder of a compilation in the background is left for the next run to clear
                self.manager.signal_kernel(signal.SIGKILL)
            else:
                self.manager.request_shutdown()
            eventually(lambda: all(map(gone, pids)) and not glob.glob(own if killed else temp + "/*"))

    @unittest.skipUnless(sys.platform == "linux", "reads /proc")
    def test_the_kernel_goes_with_its_parent(self):
        script = """
import os, protocol
manager, client = protocol.start()
client.execute_interactive("fmt.Print(os.Getpid(), os.Getppid())", timeout=protocol.WAIT)
os._exit(0)"""
        pids = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=os.path.dirname(os.path.abspath(__file__))).split()
        self.assertEqual(len(pids), 2)
        eventually(lambda: all(gone(int(pid)) for pid in pids))


if __name__ == "__main__":
    unittest.main()
