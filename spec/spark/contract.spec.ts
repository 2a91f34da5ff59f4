// The part of `npm run test:servers` that every run of the tests includes.
import { declareContracts } from '../servers/contracts';

describe('the contract on Spark 4.1', () => declareContracts('4.1'));

describe('the contract on Spark 4.1 with Delta', () => declareContracts('delta', ['tables', 'parameters']));
