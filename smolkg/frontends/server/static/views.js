// The views below the editor.

import { byId } from "./dom.js";
import { tabbed } from "./widgets/tabs.js";

export const showView = tabbed(byId("views"));
