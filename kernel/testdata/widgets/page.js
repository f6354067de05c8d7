// A notebook page at its smallest, made of Jupyter's own output areas, widgets and kernel client.
import { shims } from "@jupyter-widgets/base";
import { HTMLManager } from "@jupyter-widgets/html-manager/lib/htmlmanager";
import { OutputArea, OutputAreaModel } from "@jupyterlab/outputarea";
import { RenderMimeRegistry, standardRendererFactories } from "@jupyterlab/rendermime";
import { KernelManager, ServerConnection } from "@jupyterlab/services";
import { Widget } from "@lumino/widgets";
import "@lumino/widgets/style/index.css";

class Manager extends HTMLManager {
  constructor(kernel) {
    super();
    this.kernel = kernel;
    kernel.registerCommTarget(this.comm_target_name, (comm, message) => this.handle_comm_open(new shims.services.Comm(comm), message));
  }
  async _create_comm(target, id, data, metadata) {
    const comm = this.kernel.createComm(target, id);
    if (data || metadata) comm.open(data, metadata);
    return new shims.services.Comm(comm);
  }
  async _get_comm_info() {
    return (await this.kernel.requestCommInfo({ target_name: this.comm_target_name })).content.comms;
  }
}

const areas = {};
let kernel, manager;

function area(id, rendermime, values, trusted = true) {
  areas[id]?.dispose();
  areas[id] = new OutputArea({ model: new OutputAreaModel({ trusted, values }), rendermime });
  areas[id].id = id;
  Widget.attach(areas[id], document.body);
  return areas[id];
}

const saved = id => JSON.parse(sessionStorage["outputs of " + id]);

window.notebook = {
  // After a reload it finds its kernel again.
  async connect(baseUrl, token) {
    const serverSettings = ServerConnection.makeSettings({ baseUrl, wsUrl: baseUrl.replace("http", "ws"), token, appendToken: true });
    const kernels = new KernelManager({ serverSettings });
    kernel = sessionStorage.kernel ? kernels.connectTo({ model: JSON.parse(sessionStorage.kernel) }) : await kernels.startNew({ name: "tandem" });
    sessionStorage.kernel = JSON.stringify(kernel.model);
    manager = new Manager(kernel);
    await kernel.info;
  },
  async run(id, code) {
    const outputs = area(id, manager.renderMime);
    outputs.future = kernel.requestExecute({ code }, false, { cellId: id });
    await outputs.future.done;
    sessionStorage["outputs of " + id] = JSON.stringify(outputs.model.toJSON());
  },
  // Older front ends ask each widget for its state, and newer ones ask for all at once.
  async restore(id, oneByOne) {
    await (oneByOne ? manager._loadFromKernelModels() : Object.assign(manager, { _loadFromKernelModels: null })._loadFromKernel());
    area(id, manager.renderMime, saved(id));
  },
  async openWithoutWidgets(id, trusted) {
    area(id, new RenderMimeRegistry({ initialFactories: standardRendererFactories }), saved(id), trusted);
  },
  interrupt: () => kernel.interrupt(),
  widgets: async () => Object.keys(await manager._get_comm_info()).length,
  status: () => kernel.status,
};
