import { sparkSession } from '../support';
import { functionSpecs } from './functions';
import { stepSpecs } from './steps';
import { shopOf } from './suite';

describe('typed queries on Spark', () => {
  const shop = shopOf(sparkSession());
  stepSpecs(shop);
  functionSpecs(shop);
});
