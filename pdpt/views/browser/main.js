// What the dashboard and the exported page call.

import { PointEditor } from "./editor.js";
import { Inspector } from "./inspector/inspector.js";

window.pdpt = { Inspector, PointEditor };
