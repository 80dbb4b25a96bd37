import '@vscode/codicons/dist/codicon.css';
import './shell.css';
import './table.css';
import './grid';
import './table';
import './tabs';
import './view';
import './shell';
